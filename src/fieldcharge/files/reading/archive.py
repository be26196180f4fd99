"""Zip archives, within limits. One that lies in another is never opened."""

import io
import re
import zipfile

from fieldcharge.model.errors import InputError

MOST_UNPACKED_BYTES = 64 * 2**20
MOST_MEMBERS = 5000
_SHADOW = re.compile(r"^__MACOSX/|(^|/)\._")


def is_archive(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unpacked(data: bytes, file: str) -> dict[str, bytes]:
    """Return each file's bytes by its name, less the shadows that macOS adds."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            # The stated sizes can be trusted, since zipfile never unpacks more than is stated.
            size = sum(member.file_size for member in members)
            if size > MOST_UNPACKED_BYTES or len(members) > MOST_MEMBERS:
                raise InputError(
                    f"{file}: unpacks to {size >> 20:,} MB in {len(members):,} files, past the "
                    f"limit of {MOST_UNPACKED_BYTES >> 20} MB or {MOST_MEMBERS:,} files; save the "
                    "part that you need by itself"
                )
            return {
                member.filename: archive.open(member).read(member.file_size)
                for member in members
                if not (member.is_dir() or _SHADOW.search(member.filename))
            }
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - a damaged archive raises nearly anything
        raise InputError(
            f"{file}: can't be unpacked ({str(error)[:100]}); save it again, without a password"
        ) from None
