"""A map's image as the 8-bit shades that Nav2's map_server sees in it."""

import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageFile, UnidentifiedImageError

from fieldcharge.model.arrays import Bools, Ints
from fieldcharge.model.errors import InputError

MOST_CELLS = 8000 * 8000
"""400 m square at 5 cm. Reading more, in colour, would take over half of a node's 1 GB."""
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "GIF", "TIFF")
"""Pillow's name for PGM is PPM. Its other formats are no maps, and some start other programs."""
_ROWS_AT_ONCE = 256
"""More take memory for the arithmetic on colours; fewer take time."""
_LUMA = np.array([299, 587, 114])
"""Rec. 601's weights of red, green and blue, in thousandths. GraphicsMagick uses them."""


def read_shades(path: Path) -> tuple[Ints, Bools]:
    """Return each pixel's shade, from 0 for black to 255, and whether it is wholly opaque."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with Image.open(path, formats=_FORMATS) as image:
                if image.width * image.height <= MOST_CELLS:
                    return _shades(_with_alpha(image, path))
    except Image.DecompressionBombError:
        pass
    except UnidentifiedImageError:
        raise InputError(f"{path}: is not a map's image; save it as PGM, PNG or BMP") from None
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short: {error}"
        raise InputError(f"{path}: can't be read ({cause}); copy or save it again") from None
    raise InputError(
        f"{path}: is past the limit of {MOST_CELLS:,} cells; crop it, or save it with larger cells"
    )


def _with_alpha(image: ImageFile.ImageFile, path: Path) -> Image.Image:
    """Pillow skips the fourth byte of a plain 32-bit BMP, and map_server takes it for alpha."""
    if image.format != "BMP" or image.info.get("compression"):
        return image
    _, _, offset, layout = image.tile[0]
    if not isinstance(layout, tuple) or layout[0] != "BGRX":
        return image
    return Image.frombytes(
        "RGBA", image.size, path.read_bytes()[offset:], "raw", "BGRA", *layout[1:]
    )


def _shades(image: Image.Image) -> tuple[Ints, Bools]:
    shades = np.empty((image.height, image.width), dtype=np.uint8)
    opaque = np.ones(shades.shape, dtype=bool)
    see_through = image.info.get("transparency")
    for top in range(0, image.height, _ROWS_AT_ONCE):
        rows = slice(top, min(top + _ROWS_AT_ONCE, image.height))
        strip = image.crop((0, top, image.width, rows.stop))
        if image.mode == "L" or image.mode.startswith("I"):
            values = np.asarray(strip)
            shades[rows] = values if image.mode == "L" else values // 257
            if see_through is not None:
                opaque[rows] = values != see_through
        else:
            colours = np.asarray(strip.convert("RGBA"))
            shades[rows] = colours[..., :3] @ _LUMA // 1000
            opaque[rows] = colours[..., 3] == 255
    return shades, opaque
