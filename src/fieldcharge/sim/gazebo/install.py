"""Install Gazebo Harmonic from conda-forge into the user's cache. It needs no root."""

import argparse
import fcntl
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

from fieldcharge.model.errors import Failure
from fieldcharge.sim.gazebo import harmonic
from fieldcharge.sim.gazebo.choice import installations
from fieldcharge.sim.gazebo.installation import FOLDER_VARIABLE, Installation

_PACKAGES = ("gz-sim8", "gz-tools2")
_LOG = "install.log"
"""It also marks the folder as ours, and is the lock against a second installer."""


def install_harmonic(environment: Mapping[str, str], say: Callable[[str], None]) -> Installation:
    """Return our own Harmonic, which is installed first if it is absent or half made."""
    if gazebo := harmonic.own_harmonic(environment):
        return gazebo
    conda, folder = _conda(environment), harmonic.own_folder(environment)
    log_path, prefix = folder / _LOG, folder / harmonic.PREFIX
    folder.mkdir(parents=True, exist_ok=True)
    if any(folder.iterdir()) and not log_path.exists():
        raise Failure(f"{folder} holds other files; set {FOLDER_VARIABLE} to a new folder")
    say(f"Installing Gazebo Harmonic from conda-forge into {folder}, with {Path(conda).name}.")
    say("This downloads about 800 MB and fills 3 GB. To undo it, delete that folder.")
    with log_path.open("a") as log:
        fcntl.flock(log, fcntl.LOCK_EX)
        if gazebo := harmonic.own_harmonic(environment):
            return gazebo
        (folder / harmonic.WHOLE).unlink(missing_ok=True)
        shutil.rmtree(prefix, ignore_errors=True)
        log.truncate(0)
        command = [conda, "create", "--yes", "--prefix", str(prefix)]
        command += ["--override-channels", "--channel", "conda-forge", *_PACKAGES]
        if subprocess.call(command, env=environment, stdout=log, stderr=log) == 0:
            (folder / harmonic.WHOLE).touch()
    if gazebo := harmonic.own_harmonic(environment):
        return gazebo
    words = log_path.read_text(errors="replace").strip().splitlines()[-8:]
    raise Failure("\n  ".join([f"Gazebo was not installed; see {log_path}, and try again", *words]))


def _conda(environment: Mapping[str, str]) -> str:
    # Each may be a shell's function, whose program only these variables name.
    names = ["micromamba", "mamba", environment.get("MAMBA_EXE")]
    for name in filter(None, [*names, "conda", environment.get("CONDA_EXE")]):
        if program := shutil.which(name, path=environment.get("PATH")):
            return program
    raise Failure(
        "installing Gazebo needs micromamba, mamba or conda, and none was found. micromamba is one "
        "file, and needs no root: see "
        "https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html\n"
        "With ROS 2 Jazzy, you can instead `sudo apt install ros-jazzy-ros-gz`"
    )


def main() -> int:
    parser = argparse.ArgumentParser(f"python -m {__spec__.name}", description=__doc__)
    parser.add_argument("--if-none", action="store_true", help="only if there is no Gazebo at all")
    arguments = parser.parse_args()
    try:
        if not (arguments.if_none and any(installations(os.environ))):
            install_harmonic(os.environ, _say).plugin(_say)
    except (Failure, OSError) as error:
        _say(f"fieldcharge: {error}")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _say(text: str) -> None:
    sys.stderr.write(f"{text}\n")


if __name__ == "__main__":
    sys.exit(main())
