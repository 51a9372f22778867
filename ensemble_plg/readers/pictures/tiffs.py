"""What only tifffile can tell of a TIFF: wide numbers, further channels and pages, and a map's scale."""

import io
import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC

from ...errors import InputError
from .. import limits
from .placement import Placement, placement_of
from .raster import Raster

MOST_UNPACKED_BYTES = 600 << 20  # of a page or a tile: what the most pixels take at 32 bits
# Other codecs take the size from their own stream, where no limit would hold.
_BOUNDED = (
    COMPRESSION.NONE,
    COMPRESSION.LZW,
    COMPRESSION.PACKBITS,
    COMPRESSION.DEFLATE,
    COMPRESSION.ADOBE_DEFLATE,
    COMPRESSION.LZMA,
    COMPRESSION.ZSTD,
)


class Facts(NamedTuple):
    pages: int = 1
    stretch: float | None = None  # a pixel's height over its width on the ground, if it is a map
    no_data: float = math.nan
    is_beyond_pillow: bool = False  # it would open the file, but give other numbers
    has_deep_colour: bool = False
    is_inverted: bool = False  # 0 is white, and Pillow gives 255 less each value
    placement: Placement | None = None


@contextmanager
def _opened(raw: bytes) -> Iterator[tuple[tifffile.TiffFile, tifffile.TiffPage]]:
    """With its first page. It is taken as a plain TIFF, since the formats built on it may name other files."""
    log = logging.getLogger("tifffile")  # of odd tags, which is not shown
    was_disabled = log.disabled
    log.disabled = True
    try:
        with tifffile.TiffFile(io.BytesIO(raw), is_ome=False, is_lsm=False, is_ndpi=False, is_scanimage=False) as file:
            page = file.pages.first
            limits.check_count(page.imagewidth * page.imagelength, limits.MOST_PIXELS, "pixels")
            tile_bits = page.tilewidth * page.tilelength * page.tiledepth * page.samplesperpixel * page.bitspersample
            limits.check_bytes(tile_bits // 8, MOST_UNPACKED_BYTES, "has a tile that unpacks to")
            yield file, page
    finally:
        log.disabled = was_disabled


def facts_of(raw: bytes) -> Facts:
    """What the tags say. It refuses a page or a tile that is too large for either library."""
    try:
        with _opened(raw) as (file, page):
            has_alpha = len(page.extrasamples) == 1 and page.extrasamples[0] != tifffile.EXTRASAMPLE.UNSPECIFIED
            has_channels = page.samplesperpixel > 1 and page.photometric == PHOTOMETRIC.MINISBLACK and not has_alpha
            is_beyond_pillow = page.dtype in (np.uint32, np.int8) or has_channels
            has_deep_colour = page.samplesperpixel > 1 and page.bitspersample > 8
            no_data = float(page.tags.valueof("GDAL_NODATA", "nan"))
            is_inverted = page.photometric == PHOTOMETRIC.MINISWHITE and page.bitspersample == 8
            stretch, placement = placement_of(page)
            return Facts(len(file.pages), stretch, no_data, is_beyond_pillow, has_deep_colour, is_inverted, placement)
    except InputError:
        raise
    except Exception:  # Pillow may still read it, and if not, it names the fault
        return Facts()


def by_tifffile(raw: bytes) -> Raster:
    """The first page's first plane, in colour or else its first channel."""
    with _opened(raw) as (_, page):
        limits.check_bytes(page.nbytes, MOST_UNPACKED_BYTES, "unpacks to")
        if page.compression not in _BOUNDED:
            kind = getattr(page.compression, "name", page.compression)
            raise InputError(f"is damaged, or has a compression ({kind}) that is not read; save it with LZW or none")
        if page.dtype is None or page.dtype.kind not in "biuf":
            raise InputError("holds no real numbers")
        if len(page.dataoffsets) < math.prod(page.chunked):  # tifffile would fill the rest with zeros
            raise InputError("is damaged: it holds fewer strips or tiles than its size needs")
        planes = page.asarray(squeeze=False, maxworkers=1)  # over (channel, depth, row, column, channel)
        pixels = np.moveaxis(planes[:, 0, ..., 0], 0, -1) if len(planes) > 1 else planes[0, 0]
        is_rgb = page.photometric == PHOTOMETRIC.RGB and pixels.shape[-1] >= 3
        across, down = page.resolution
        orientation = page.tags.valueof("Orientation", 1)

    notes = []
    used = 3 if is_rgb else 1
    if pixels.shape[-1] > used:
        notes.append(f"read only {used} of its {pixels.shape[-1]} channels, from the first on")
    if planes.shape[1] > 1:
        notes.append(f"read only the first of its {planes.shape[1]:,} planes")
    if orientation != 1:
        notes.append("it was read as it is stored, without the turn that its tags ask for")
    pixels = _in_8_bits(pixels[..., :3]) if is_rgb else pixels[..., 0]
    if pixels.dtype in (np.bool_, np.float16):
        pixels = pixels.astype(np.float32)
    return Raster(pixels, stretch=across / down if across and down else 1.0, notes=tuple(notes))


def _in_8_bits(colours: np.ndarray) -> np.ndarray:
    colours = np.nan_to_num(colours, posinf=0, neginf=0, copy=False)
    lowest, highest = float(colours.min()), float(colours.max())
    if colours.dtype.kind != "f" and 0 <= lowest and highest <= 255:
        return colours.astype(np.uint8)
    scale = 255 / (highest - lowest or 1)
    return np.stack([np.rint((row - lowest) * scale).astype(np.uint8) for row in colours])
