"""Writing a file whole or not at all."""

import fcntl
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fieldcharge.model.errors import InputError


def write_text(path: str | os.PathLike[str], text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: str | os.PathLike[str], content: bytes) -> None:
    write_chunks(path, [content])


def append_lines(path: Path, lines: Iterable[bytes]) -> None:
    """Add lines, each with its own ending. A line that a crash has torn spoils no other."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab+") as file:
            if file.tell():
                file.seek(-1, os.SEEK_END)
                file.write(b"\n" * (file.read(1) != b"\n"))
            file.writelines(lines)
    except OSError as error:
        raise _unwritable(path, error.strerror or str(error)) from None


def write_chunks(path: str | os.PathLike[str], content: Iterable[bytes]) -> None:
    """Write a file, making any parent folders. A failure leaves the old file as it was."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            # A device or a pipe must be written to, not replaced.
            target.write_bytes(b"".join(content))
        else:
            _replace(Path(os.path.realpath(path)), content)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _unwritable(path, error.strerror or str(error)) from None


def require_writable(
    path: str | os.PathLike[str], *, inputs: Iterable[str | os.PathLike[str]] = ()
) -> None:
    """Refuse, before long work, an output that can't be written or is one of `inputs`."""
    try:
        cause = _obstruction(Path(path), inputs)
    except OSError as error:
        cause = error.strerror or str(error)
    if os.fspath(path).endswith(os.sep):
        cause = "it names a folder"
    if cause:
        raise _unwritable(path, cause)


@contextmanager
def sole_use_of(folder: Path, refusal: str) -> Iterator[None]:
    """Make a folder and lock it. The lock ends with the process, and leaves no file behind."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(folder, os.O_RDONLY)
    except OSError as error:
        raise _unwritable(folder, error.strerror or str(error)) from None
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: {refusal}") from None
        except OSError:
            pass  # Some network filesystems can't lock a folder, and the work can go on without.
        yield
    finally:
        os.close(descriptor)


def _obstruction(path: Path, inputs: Iterable[str | os.PathLike[str]]) -> str | None:
    if path.is_dir():
        return "it names a folder"
    if path.exists():
        if any(Path(source).exists() and path.samefile(source) for source in inputs):
            return "it is an input of this command"
        if not os.access(path, os.W_OK):
            return "it is read-only"
        if not path.is_file():
            return None
    folder = next(parent for parent in Path(os.path.realpath(path)).parents if parent.exists())
    if not folder.is_dir():
        return f"{folder} is not a folder"
    return None if os.access(folder, os.W_OK | os.X_OK) else f"{folder} is read-only"


def _replace(path: Path, content: Iterable[bytes]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("xb") as stream:
            stream.writelines(content)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _unwritable(path: str | os.PathLike[str], cause: str) -> InputError:
    return InputError(f"{os.fspath(path)}: can't be written ({cause}); choose another path")
