"""What pip and colcon install, and that their two descriptions of the package agree."""

import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree as ET

import pytest
import yaml
from packaging.requirements import Requirement

import fieldcharge
from fieldcharge.files.shipped import shipped
from fieldcharge.ros.settings import DRIVE_SETTINGS, ChargerSettings

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PACKAGE = ET.parse(ROOT / "package.xml").getroot()
ROSDEP_KEYS = {element.text for element in PACKAGE if element.tag.endswith("depend")}


def files_in(folder):
    paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
    return {path.relative_to(folder) for path in paths if path.is_file()}


@pytest.fixture(scope="module")
def unpacked_wheel(tmp_path_factory):
    """A wheel made by way of the sdist, from a copy of the repository with a web page added."""
    work = tmp_path_factory.mktemp("packaging")
    unwanted = shutil.ignore_patterns(".*", "*.egg-info", "build", "dist", "install", "log", "out")
    shutil.copytree(ROOT, work / "source", ignore=unwanted)
    assets = work / "source/src/fieldcharge/files/web-assets"
    assets.mkdir()
    (assets / "page.html").write_text("<p>")
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", work, work / "source"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    (wheel,) = work.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(work / "site")
    return work / "site"


def test_the_wheel_has_every_file_of_the_package(unpacked_wheel):
    expected = files_in(ROOT / "src/fieldcharge") | {Path("files/web-assets/page.html")}
    assert expected <= files_in(unpacked_wheel / "fieldcharge")


@pytest.mark.parametrize("name", ["config", "msg"])
def test_a_wheel_finds_its_own_copy_of_a_shipped_folder(unpacked_wheel, name):
    script = f"from fieldcharge.files.shipped import shipped; print(shipped({name!r}))"
    output = subprocess.check_output([sys.executable, "-c", script], cwd=unpacked_wheel, text=True)
    folder = Path(output.strip())
    assert folder.is_relative_to(unpacked_wheel)
    assert files_in(folder) == files_in(ROOT / name)


@pytest.mark.parametrize("name", ["turtlebot3.yaml", "turtlebot4.yaml"])
def test_a_wheel_has_each_robots_file_of_valid_parameters(unpacked_wheel, name):
    (path,) = unpacked_wheel.rglob(name)
    given = yaml.safe_load(path.read_text())["/**/charger"]["ros__parameters"]
    for kind in (ChargerSettings, *DRIVE_SETTINGS):
        kind(**{key: given.pop(key) for key in vars(kind()) if key in given})
    assert not given


def test_a_checkout_uses_its_top_level_folders():
    assert shipped("msg") == ROOT / "msg"


def test_asking_for_what_is_not_shipped_names_it():
    with pytest.raises(FileNotFoundError, match="config/absent"):
        shipped("config/absent.yaml")


def test_pip_and_ros_have_the_same_version():
    assert PACKAGE.findtext("version") == fieldcharge.__version__


def test_rosdep_installs_what_pip_does():
    names = {Requirement(text).name.lower() for text in PROJECT["dependencies"]}
    keys = {f"python3-{ {'pyyaml': 'yaml', 'pillow': 'pil'}.get(name, name) }" for name in names}
    assert keys == {key for key in ROSDEP_KEYS if key.startswith("python3-")}


def test_package_xml_names_every_ros_package_that_is_imported():
    sources = [*ROOT.glob("src/fieldcharge/**/*.py"), *ROOT.glob("launch/*.py")]
    pattern = r"^ *(?:from|import) (\w+_(?:msgs|srvs|interfaces)|rclpy|launch\w*|ament_\w+)\b"
    imported = {
        name for path in sources for name in re.findall(pattern, path.read_text(), re.MULTILINE)
    }
    # These are optional: only a robot that runs Nav2, or docks as a Create 3, imports them.
    assert imported - {"nav2_msgs", "irobot_create_msgs"} <= ROSDEP_KEYS


@pytest.mark.parametrize(
    ("platform", "machine", "python", "wheels_exist"),
    [
        ("linux", "x86_64", "3.10", True),
        ("linux", "x86_64", "3.13", True),
        ("linux", "x86_64", "3.14", False),
        ("linux", "aarch64", "3.12", False),
        ("darwin", "x86_64", "3.12", False),
    ],
)
def test_the_ros_extra_asks_for_wheels_only_where_they_exist(
    platform, machine, python, wheels_exist
):
    system = {"sys_platform": platform, "platform_machine": machine, "python_version": python}
    markers = [Requirement(text).marker for text in PROJECT["optional-dependencies"]["ros"]]
    assert {marker.evaluate(system) for marker in markers} == {wheels_exist}
