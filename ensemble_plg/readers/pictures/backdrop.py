"""A small copy of a picture, to draw its outlines on."""

import math

import numpy as np

from ..reading import Backdrop
from .raster import Raster

_LONGEST_SIDE = 1200
_CLEAR_GREY = 200


def backdrop_of(raster: Raster, is_flat: bool) -> Backdrop:
    """Numbers become greys from the lowest to the highest, so that labels such as 0, 1 and 2 can be seen."""
    height, width = raster.pixels.shape[:2]
    step = math.ceil(max(height, width) / _LONGEST_SIDE)
    rows, columns = _spread(height, step), _spread(width, step)
    small = raster.pixels[np.ix_(rows, columns)]
    if raster.palette is not None:
        small = raster.palette[small]
    elif not raster.is_coloured:
        levels = np.unique(small, return_inverse=True)[1].reshape(small.shape) if is_flat else small.astype(float) / 2
        greys = np.rint((levels - levels.min()) / (np.ptp(levels) or 1) * 255).astype(np.uint8)
        small = np.dstack([greys, greys, greys])
    if raster.opacity is not None:
        small[raster.opacity[np.ix_(rows, columns)] < 128] = _CLEAR_GREY
    return Backdrop(small, float(width), height * raster.stretch)


def _spread(size: int, step: int) -> np.ndarray:
    """The middles of equal parts, each at most `step` long."""
    count = math.ceil(size / step)
    return ((np.arange(count) + 0.5) * size / count).astype(int)
