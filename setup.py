"""Copy the top-level folders that the program reads into the wheel. The rest is pyproject.toml.

They can't live under src/, because ROS expects them beside package.xml.
"""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

SHIPPED = ("config", "msg", "srv")


class BuildWithShippedFolders(build_py):
    """Put the folders where fieldcharge.files.shipped looks for them."""

    def run(self) -> None:
        if self.editable_mode:
            super().run()
            return
        package = Path(self.build_lib, "fieldcharge")
        # setuptools reuses its build folder, so a file deleted since would still be shipped.
        shutil.rmtree(package, ignore_errors=True)
        super().run()
        for name in SHIPPED:
            shutil.copytree(name, package / "_shipped" / name)


setup(cmdclass={"build_py": BuildWithShippedFolders})
