"""A picture's pixels, and the values that they hold."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..colours import colour_name, packed
from .placement import Placement
from .scene import FEWEST_PIXELS

CLEAR = -1  # the value of a transparent pixel among colours
_SAMPLE = 1500  # pixels along a side that statistics are taken from
_ROWS_AT_ONCE = 256
_MOST_RAMPS = 0.1  # of the steps between neighbours, in a picture without shades


class Raster(NamedTuple):
    """Upright, over (row, column) or (row, column, RGB)."""

    pixels: np.ndarray
    palette: np.ndarray | None = None  # over (index, RGB), if the pixels are indices
    opacity: np.ndarray | None = None  # of a cut-out
    stretch: float = 1.0  # a pixel's height over its width
    notes: tuple[str, ...] = ()
    no_data: float = np.nan  # the value that a map has where nothing is known; no pixel is NaN
    was_coloured: bool = False  # greys that were saved as RGB
    placement: Placement | None = None

    @property
    def is_coloured(self) -> bool:
        """Whether its values are colours, and not numbers or indices."""
        return self.pixels.ndim == 3

    @property
    def is_opaque(self) -> np.ndarray | bool:
        return self.opacity is None or self.opacity >= 128

    def shades(self) -> np.ndarray:
        """What the eye tells objects by. Of a cut-out, that is only the opacity."""
        if self.opacity is not None:
            return self.opacity
        if self.palette is None:
            return self.pixels
        is_grey = not np.ptp(self.palette, axis=1).any()
        return self.palette[:, 0][self.pixels] if is_grey else self.palette[self.pixels]

    def values(self, rows: slice = slice(None)) -> np.ndarray:
        """One number for each pixel of these rows."""
        if not self.is_coloured:
            return self.pixels[rows]
        colours = packed(self.pixels[rows])
        if self.opacity is not None:
            colours[self.opacity[rows] < 128] = CLEAR
        return colours

    def name_of(self, value: float) -> str:
        """A value as the user would type it."""
        if self.is_coloured:
            return "transparent" if value == CLEAR else colour_name(int(value))
        return str(value).removesuffix(".0")

    def is_flat(self) -> bool:
        """Whether it goes from one value to the next in a single step, as a mask does and a photograph does not."""
        rows = slice(None, None, sample_step(self.pixels))
        layers = [self.values(rows)]
        if self.palette is not None:
            layers.append(packed(self.palette)[self.pixels[rows]])
        if self.opacity is not None:
            layers.append(self.opacity[rows])
        return not any(map(_has_ramps, layers))


def _has_ramps(rows: np.ndarray) -> bool:
    rises, falls = rows[:, 1:] > rows[:, :-1], rows[:, 1:] < rows[:, :-1]
    ramps = (rises[:, 1:] & rises[:, :-1]) | (falls[:, 1:] & falls[:, :-1])
    return bool(np.count_nonzero(ramps) > _MOST_RAMPS * np.count_nonzero(rises | falls))


def sample_step(pixels: np.ndarray) -> int:
    """Every so many rows are enough for statistics."""
    return -(-len(pixels) // _SAMPLE)


def border_of(pixels: np.ndarray) -> np.ndarray:
    """The pixels along the four edges."""
    return np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])


def strips_of(pixels: np.ndarray) -> list[np.ndarray]:
    """Views of a few rows each: NumPy would copy a whole scan into wider numbers."""
    return [pixels[start : start + _ROWS_AT_ONCE] for start in range(0, len(pixels), _ROWS_AT_ONCE)]


def histogram(values: np.ndarray, size: int) -> np.ndarray:
    """How many pixels hold each of the numbers from 0 to `size` - 1."""
    counts = np.zeros(size, np.int64)
    for rows in strips_of(values):
        own = np.bincount(rows.ravel())
        counts[: len(own)] += own
    return counts


def count_pieces(mask: np.ndarray, least: float = FEWEST_PIXELS) -> int:
    """Of so many pixels or more."""
    pieces, count = ndimage.label(mask)
    return int(np.count_nonzero(histogram(pieces, count + 1)[1:] >= least))
