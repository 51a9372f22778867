"""From the bytes of a PNG, JPEG or TIFF to its pixels."""

import io

import numpy as np
from PIL import ExifTags, Image, ImageOps

from ...errors import InputError
from ...errors.wording import counted
from .. import limits
from . import tiffs
from .raster import Raster, border_of, strips_of

_CUT_OUT = 0.25  # of the border is transparent
_SQUARE = 0.01  # sides that differ by less than this share do so by rounding
_MOST_STRETCH = 20  # beyond it, one of the two resolutions was never set
_QUARTER_TURNS = (5, 6, 7, 8)  # of EXIF's orientations
_BLACK_AND_WHITE = np.array([[0, 0, 0], [255, 255, 255]], np.uint8)
_WHITE_TO_BLACK = np.array([[grey] * 3 for grey in range(255, -1, -1)], np.uint8)


def decoded(raw: bytes) -> Raster:
    """The first page, with notes on further pages and on pixels that are not square."""
    with limits.parsing("a picture"):
        raster = _of_a_tiff(raw) if raw.startswith((b"II", b"MM")) else _by_pillow(raw)
    pixels = raster.pixels
    if pixels.dtype.kind == "f":
        pixels = np.nan_to_num(pixels, posinf=0, neginf=0, copy=not pixels.flags.writeable)
    if pixels.ndim == 3 and raster.opacity is None and all(map(_is_grey, strips_of(pixels))):
        raster = raster._replace(was_coloured=True)
        pixels = pixels[..., 0].copy()
    return _with_checked_stretch(raster._replace(pixels=pixels))


def _is_grey(rows: np.ndarray) -> bool:
    return bool((rows[..., 0] == rows[..., 1]).all() and (rows[..., 0] == rows[..., 2]).all())


def _with_checked_stretch(raster: Raster) -> Raster:
    if abs(raster.stretch - 1) < _SQUARE:
        return raster._replace(stretch=1.0)
    claim = f"its pixels are {raster.stretch:.3g} times as tall as they are wide"
    if not 1 / _MOST_STRETCH <= raster.stretch <= _MOST_STRETCH:
        return raster._replace(
            stretch=1.0, notes=(*raster.notes, f"it says that {claim}, but they were read as square")
        )
    return raster._replace(notes=(*raster.notes, f"{claim}, so y was scaled by that; the unit is a pixel's width"))


def _of_a_tiff(raw: bytes) -> Raster:
    """Pillow knows more kinds of colour, and tifffile more kinds of number."""
    facts = tiffs.facts_of(raw)
    if facts.is_beyond_pillow:
        raster = tiffs.by_tifffile(raw)
    else:
        try:
            raster = _by_pillow(raw)
            if facts.is_inverted and not raster.is_coloured and raster.is_flat():  # labels keep their stored values
                raster = raster._replace(pixels=255 - raster.pixels, palette=_WHITE_TO_BLACK)
        except InputError:
            raise
        except (OSError, ValueError, SyntaxError):
            raster = tiffs.by_tifffile(raw)
    if not raster.pixels.any() and facts.has_deep_colour:  # Pillow keeps only the upper 8 bits
        raster = tiffs.by_tifffile(raw)
    notes = raster.notes + _pages_note(facts.pages)
    stretch = facts.stretch or raster.stretch
    return raster._replace(stretch=stretch, notes=notes, no_data=facts.no_data, placement=facts.placement)


def _pages_note(pages: int) -> tuple[str, ...]:
    return (f"only the first page is read; left out {counted(pages - 1, 'more page')}",) if pages > 1 else ()


def _by_pillow(raw: bytes) -> Raster:
    try:
        image: Image.Image = Image.open(io.BytesIO(raw), formats=("PNG", "TIFF", "JPEG"))
        count = image.width * image.height
    except Image.DecompressionBombError:
        count = limits.MOST_PIXELS + 1
    limits.check_count(count, limits.MOST_PIXELS, "pixels")
    notes = _pages_note(getattr(image, "n_frames", 1)) if image.format == "PNG" else ()
    stretch = _stretch(image)
    ImageOps.exif_transpose(image, in_place=True)
    opacity, palette = _opacity(image), None
    if image.mode == "1" and opacity is None:
        return Raster(np.asarray(image).astype(np.uint8), _BLACK_AND_WHITE, None, stretch, notes)
    if image.mode == "P":
        colours = np.reshape(image.getpalette() or [], (-1, 3))[:256]
        palette = np.pad(colours, [(0, 256 - len(colours)), (0, 0)]).astype(np.uint8)
    elif opacity is not None or not image.mode.startswith(("L", "F", "I")) or image.mode == "LAB":
        image = image if image.mode == "RGB" else image.convert("RGB")
    elif image.mode == "LA":
        image = image.convert("L")
    return Raster(np.asarray(image), palette, opacity, stretch, notes)


def _opacity(image: Image.Image) -> np.ndarray | None:
    """Of a cut-out."""
    if not image.has_transparency_data or image.mode.startswith("I"):
        return None
    opacity = np.asarray((image if "A" in image.mode else image.convert("RGBA")).getchannel("A"))
    return opacity if np.mean(border_of(opacity) < 128) > _CUT_OUT else None


def _stretch(image: Image.Image) -> float:
    """A pixel's height over its width, once the picture is upright."""
    exif = image.getexif()
    in_exif = exif.get(ExifTags.Base.XResolution), exif.get(ExifTags.Base.YResolution)
    in_header = image.info.get("jfif_density") or image.info.get("aspect") or image.info.get("dpi")
    try:
        across, down = in_exif if image.format == "TIFF" or not in_header else in_header
        stretch = float(across) / float(down)  # type: ignore[arg-type]
    except (TypeError, ValueError, ZeroDivisionError):
        return 1.0
    if not 0 < stretch < np.inf:
        return 1.0
    return 1 / stretch if exif.get(ExifTags.Base.Orientation) in _QUARTER_TURNS else stretch
