"""Gazebo Classic 11, where there is one already. Nothing installs it any more."""

import os
import shlex
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path

from fieldcharge.sim.gazebo.installation import Installation, answer_of, chosen_folder
from fieldcharge.sim.gazebo.layout import CLASSIC

_USUAL_FOLDER = Path("/opt/fieldcharge/gazebo-classic")
_PRIVATELY = (sys.executable, "-I", "-S", str(Path(__file__).with_name("private_network.py")))
_OFFLINE = {
    "GAZEBO_MASTER_URI": "http://127.0.0.1:11345",
    "ALSOFT_DRIVERS": "null",
    "GAZEBO_IP": "127.0.0.1",
    "IGN_IP": "127.0.0.1",
    "IGN_PARTITION": "fieldcharge",
    "GAZEBO_MODEL_DATABASE_URI": "",
}


def own_classic(environment: Mapping[str, str]) -> Installation | None:
    """Find the small Debian 11, with Classic and a plugin, that an earlier release installed."""
    root = chosen_folder(environment) or _USUAL_FOLDER
    # Its installer wrote this file last.
    if not (root / "fieldcharge/lockstep.cc").is_file():
        return None
    return Installation(
        kind=CLASSIC,
        version="11",
        place=root,
        command=(*_PRIVATELY, *_gzserver(root)),
        environment={**_OFFLINE, "GAZEBO_RESOURCE_PATH": str(root / "usr/share/gazebo-11")},
        own_plugin=root / "fieldcharge/lockstep.so",
    )


def systems_classic(environment: Mapping[str, str]) -> Installation | None:
    """Find a `gzserver` on the path, with the headers that our plugin needs."""
    program = shutil.which("gzserver", path=environment.get("PATH"))
    version = program and answer_of(["pkg-config", "--modversion", "gazebo"], environment).strip()
    if not (program and version and version.startswith("11.")):
        return None
    resources = str(Path(program).resolve().parents[1] / "share/gazebo-11")
    flags = answer_of(["pkg-config", "--cflags", "gazebo"], environment)
    return Installation(
        kind=CLASSIC,
        version=version,
        place=Path(program),
        command=(*_PRIVATELY, program, "--verbose"),
        environment={**environment, **_OFFLINE, "GAZEBO_RESOURCE_PATH": resources},
        compiler_flags=tuple(shlex.split(flags)),
    )


def _gzserver(root: Path) -> list[str]:
    """Start it by Debian 11's own loader, which unlike a chroot needs no mounts and no root."""
    loader = next(root.glob("lib/*-linux-*/ld-2.*.so"))
    usual = root / "usr/lib" / loader.parent.name
    # These are reached by absolute links, which would lead out of the installation.
    linked = [usual / name for name in ("blas", "lapack", "pulseaudio")]
    path = os.pathsep.join(map(str, [loader.parent, *linked, usual, root / "usr/lib"]))
    program = (root / "usr/bin/gzserver").resolve()
    return [str(loader), "--inhibit-cache", "--library-path", path, str(program), "--verbose"]
