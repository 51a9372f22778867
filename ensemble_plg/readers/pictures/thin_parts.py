"""Stalks, spines and slits of one pixel, which the blur before tracing takes out."""

import numpy as np
from scipy import ndimage

from ..filling import SPECK

HALF = 127.5  # the level at which a cover from 0 to 255 is traced
WITH_CORNERS = np.ones((3, 3))
_ROUNDING = 2  # pixels by which the blur may move an edge or shorten a tip
_FEWEST = 5  # pixels beyond that make a thin part
_LONG = 0.1  # of the object's extent: fewer such pixels are only a ragged edge
_MUCH = 0.02  # of the object's area, as for any other mending
_FIRM, _CLEAR = 215, 55  # levels that give a line its width of a pixel, and hold it together across corners


def with_thin_parts(
    cover: np.ndarray, smooth: np.ndarray, is_parted: bool, is_mask: bool
) -> tuple[np.ndarray, tuple[str, ...]]:
    """The blurred cover, with a mask's thin parts put back if they hold it together or are much of it; and a note."""
    sharp, blurred = cover > HALF, smooth > HALF
    changed = sharp != blurred
    if not is_parted and np.count_nonzero(changed) < _FEWEST:
        return smooth, ()
    thin = _thin_pixels(sharp, blurred)
    has_thin_parts = thin >= _FEWEST
    # Two bodies that meet at a corner are not one, but a slanting stalk has only corners to hold by.
    joints = WITH_CORNERS if has_thin_parts else None
    is_broken = is_parted and _falls_apart(ndimage.label(sharp, joints)[0], blurred)
    is_much = has_thin_parts and thin > _MUCH * np.count_nonzero(sharp)
    if is_mask and (is_broken or is_much):
        firm = np.where(sharp, np.maximum(smooth, _FIRM), np.minimum(smooth, _CLEAR))
        kept = np.where(ndimage.maximum_filter(changed, 3), firm, smooth)
        return kept, ("it has parts only a pixel wide, which are kept",)
    if has_thin_parts and thin > _LONG * max(cover.shape):
        return smooth, (f"smoothed away {thin:,} pixels of stalks or slits a pixel wide; a finer picture keeps them",)
    return smooth, ()


def _thin_pixels(sharp: np.ndarray, blurred: np.ndarray) -> int:
    """How many are lost or filled, far from the blurred edge. Loose specks are counted elsewhere."""
    reach = 2 * _ROUNDING + 1
    lost = sharp & ~ndimage.maximum_filter(blurred, reach)
    if lost.any():
        pieces = ndimage.label(sharp, WITH_CORNERS)[0]
        lost &= np.isin(pieces, np.unique(pieces[blurred]))
    return int(np.count_nonzero(lost | (~sharp & ndimage.minimum_filter(blurred, reach))))


def _falls_apart(pieces: np.ndarray, blurred: np.ndarray) -> bool:
    """Whether any of these numbered pieces gives several that are no specks."""
    parts, count = ndimage.label(blurred, WITH_CORNERS)
    sizes = np.bincount(parts[blurred])
    owners = np.zeros(count + 1, int)
    shared = blurred & (pieces > 0)
    owners[parts[shared]] = pieces[shared]
    sizeable = owners[(sizes >= SPECK * sizes.max()) & (owners > 0)]
    return len(set(sizeable)) < len(sizeable)
