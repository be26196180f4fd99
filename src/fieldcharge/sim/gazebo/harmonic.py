"""Gazebo Harmonic: the one that `make gazebo` installs, or the system's, which may be ROS's."""

import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path

from fieldcharge.model.cache import cache
from fieldcharge.sim.gazebo.installation import Installation, answer_of, chosen_folder
from fieldcharge.sim.gazebo.layout import HARMONIC

GZ_SIM_VERSION = "8"
PREFIX, WHOLE = "conda", "installed"
"""In our folder: the conda environment, and a file that is written once that is whole."""
_LIBRARIES = "sim8 common5 math7 msgs10 plugin2 sdformat14 transport13 utils2"
"""By version, as other releases may be installed beside Harmonic."""
_QUICK_MALLOC = {"GLIBC_TUNABLES": "glibc.malloc.tcache_count=1000"}
"""Each step frees hundreds of small blocks and asks for them again. By default 7 are kept."""
_SET_BY_GAZEBO = {
    "SDF_PATH": "",
    "GZ_FILE_PATH": "",
    "GZ_SIM_RESOURCE_PATH": "",
    "LC_CTYPE": "C.UTF-8",
}
"""It adds these while its threads read the environment, and crashes if that moves meanwhile.
Setting one that is already there moves nothing."""


def own_folder(environment: Mapping[str, str]) -> Path:
    return chosen_folder(environment) or cache(environment) / "gazebo-harmonic"


def own_harmonic(environment: Mapping[str, str]) -> Installation | None:
    folder = own_folder(environment)
    if not (folder / WHOLE).is_file():
        return None
    # It gets none of our variables, which could lead it to the libraries of ROS.
    return _on_path({"PATH": f"{folder / PREFIX / 'bin'}{os.pathsep}{os.defpath}"}, folder)


def systems_harmonic(environment: Mapping[str, str]) -> Installation | None:
    return _on_path(environment)


def loopback_only() -> dict[str, str]:
    """Return the variables that keep one Harmonic to this computer, and from any other on it."""
    partition = f"fieldcharge_{secrets.token_hex(4)}"
    return {"GZ_IP": "127.0.0.1", "GZ_RELAY": "", "GZ_PARTITION": partition}


def _on_path(environment: Mapping[str, str], place: Path | None = None) -> Installation | None:
    gz = shutil.which("gz", path=environment.get("PATH"))
    if not gz:
        return None
    # Classic has a `gz` too, and other releases have other major versions.
    versions = answer_of([gz, "sim", "--versions"], environment).split()
    version = next((each for each in versions if each.startswith(f"{GZ_SIM_VERSION}.")), None)
    if not version:
        return None
    return Installation(
        kind=HARMONIC,
        version=version,
        place=place or Path(gz),
        command=(gz, "sim", "--force-version", GZ_SIM_VERSION, "-s", "-r"),
        environment={**_QUICK_MALLOC, **_SET_BY_GAZEBO, **environment, **loopback_only()},
        compiler_flags=tuple(f"-I{folder}" for folder in _headers(Path(gz), environment)),
    )


def _headers(gz: Path, environment: Mapping[str, str]) -> list[Path]:
    """ROS keeps each of Gazebo's libraries in a prefix of its own, beside that of `gz`."""
    own = gz.parents[1]
    prefixes = [own, *sorted(own.parent.glob("*_vendor"))]
    prefixes += map(Path, filter(None, environment.get("CMAKE_PREFIX_PATH", "").split(os.pathsep)))
    folders = [p / "include/gz" / name for p in prefixes for name in _LIBRARIES.split()]
    return [each for each in dict.fromkeys([*folders, own / "include"]) if each.is_dir()]
