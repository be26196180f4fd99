"""One Gazebo on this computer: how it is started, and its lockstep plugin."""

import hashlib
import os
import shlex
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from fieldcharge.model.cache import cache
from fieldcharge.model.errors import Failure

FOLDER_VARIABLE = "FIELDCHARGE_GAZEBO"
"""Names the folder of an installation of ours. When it is set, no other Gazebo is used."""
_SOURCES = Path(__file__).with_name("plugins")


@dataclass(frozen=True, kw_only=True)
class Installation:
    kind: str
    """`CLASSIC` or `HARMONIC`."""
    version: str
    place: Path
    command: tuple[str, ...]
    """Starts a server without a window, given a world's file as one more argument."""
    environment: Mapping[str, str]
    compiler_flags: tuple[str, ...] = ()
    own_plugin: Path | None = None
    """One that came with it, so that none need be compiled."""

    def __str__(self) -> str:
        return f"Gazebo {self.kind.capitalize()} {self.version} ({self.place})"

    def plugin(self, say: Callable[[str], None] = lambda _: None) -> Path:
        """Return the lockstep plugin, which is compiled into the user's cache the first time."""
        if self.own_plugin:
            return self.own_plugin
        source = _SOURCES / f"{self.kind}.cc"
        key = hashlib.sha256(source.read_bytes() + (_SOURCES / "lockstep.hh").read_bytes())
        key.update(repr((self.version, self.compiler_flags)).encode())
        library = cache(os.environ) / "gazebo-plugins" / f"{self.kind}-{key.hexdigest()[:16]}.so"
        if not library.is_file():
            say(f"Compiling the plugin for {self}, this once.")
            try:
                self._compile(source, library)
            except OSError as error:
                raise Failure(
                    f"the plugin for {self} can't be compiled: {error}. It needs a C++ compiler "
                    "(sudo apt install build-essential), and a cache that you can write to"
                ) from None
        return library

    def _compile(self, source: Path, library: Path) -> None:
        library.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=library.parent) as scratch:
            draft = Path(scratch, library.name)
            # It is linked to nothing, as the server that loads it has all that it calls.
            command = [*shlex.split(os.environ.get("CXX") or "c++"), *self.compiler_flags]
            command += ["-std=c++17", "-O1", "-shared", "-fPIC", str(source), "-o", str(draft)]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            if done.returncode:
                lines = done.stderr.splitlines()
                errors = [line for line in lines if "error" in line] or lines
                raise Failure("\n  ".join([f"the plugin for {self} does not compile", *errors[:5]]))
            draft.replace(library)


def chosen_folder(environment: Mapping[str, str]) -> Path | None:
    folder = environment.get(FOLDER_VARIABLE)
    return Path(folder).resolve() if folder else None


def answer_of(command: list[str], environment: Mapping[str, str]) -> str:
    """Return what a program prints, or nothing if it is absent or fails."""
    try:
        return subprocess.check_output(
            command, env=environment, stderr=subprocess.DEVNULL, text=True
        )
    except (OSError, subprocess.CalledProcessError):
        return ""
