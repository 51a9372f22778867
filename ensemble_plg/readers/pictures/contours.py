"""Tracing one object of a picture, between its pixels."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from ...errors.wording import counted
from ...shapes.mending import area_within, rings_of
from ...shapes.traces import Trace
from ..filling import SPECK, pieces_above
from .thin_parts import HALF, WITH_CORNERS, with_thin_parts

_BLUR = 0.8  # pixels: it takes out the staircase, and keeps a stalk of two pixels
_TOLERANCE = 0.4  # pixels by which the trace is simplified
_TOLERANCE_OF_EXTENT = 3e-4, 3e-3  # but at least the one share of its extent, and at most the other
_MOST_PIXELS = 4_000_000  # a larger object is averaged down first
_PINHOLE_PIXELS, _PINHOLE = 30, 1e-3  # a smaller hole, in pixels or as a share of the area, is dirt
_FEWEST_OF_A_HOLE, _MORE_THAN_DIRT = 10, 0.05  # unless those of so many pixels make up such a share together
_EVEN = 0.12  # of the contrast: a mask stays this close to its two levels
_PEN_LINE = 0.15  # a ring that inks less of its inside is a drawn outline
_MARGIN = 4


class Patch(NamedTuple):
    inside: np.ndarray
    contrast: np.ndarray | None
    is_region: bool = False  # a stone in a dish is a wall, however large the dish


def traces_around(patch: Patch, origin: tuple[int, int], least: float | None) -> tuple[list[Trace], list[float]]:
    """The traces, and the areas of the specks left out: pieces under `least` pixels, or else far below the largest.

    The picture's first pixel spans 0 to 1, and the patch starts at `origin`.
    """
    step = int(np.ceil(np.sqrt(patch.inside.size / _MOST_PIXELS)))
    cover, is_mask, pinhole, notes = _cover(patch)
    if step > 1:
        cover = np.pad(cover, [(0, -size % step) for size in cover.shape])
        cover = cover.reshape(len(cover) // step, step, -1, step).mean(axis=(1, 3), dtype=np.float32)
    cover = np.pad(cover, _MARGIN)
    smooth = ndimage.gaussian_filter(cover, _BLUR, output=np.float32)
    pieces = pieces_above(smooth, HALF)
    if pieces:
        firm, on_thin_parts = with_thin_parts(cover, smooth, len(pieces) > 1, is_mask)
        notes += on_thin_parts
        if firm is not smooth:
            pieces = pieces_above(firm, HALF)
    pieces = [[(ring - _MARGIN + 0.5) * step + origin for ring in rings] for rings in pieces]
    if least is None or len(pieces) == 1:  # a single piece was judged by its pixels already
        least = SPECK * max(map(area_within, pieces), default=0)
    traces = []
    for outer, *holes in (rings for rings in pieces if area_within(rings) >= least):
        polygon = shapely.Polygon(outer, [hole for hole in holes if area_within([hole]) > pinhole / 2])
        tolerance = np.clip(_TOLERANCE * step, *np.ptp(outer, axis=0).max() * np.array(_TOLERANCE_OF_EXTENT))
        traces.append(Trace(rings_of(polygon.simplify(tolerance)), notes=notes, y_down=True))
    if len(traces) > 1 and len(traces) > ndimage.label(patch.inside, WITH_CORNERS)[1]:
        parted = f"it is one of {len(traces):,} parts of an object, whose necks are too thin to trace"
        traces = [trace._replace(notes=(*notes, parted)) for trace in traces]
    specks = [area for area in map(area_within, pieces) if area < least]
    if patch.contrast is None and pieces:  # the smallest pieces of a label vanish in the blur, so they go by pixels
        sizes = np.sort(np.bincount(ndimage.label(patch.inside, WITH_CORNERS)[0].ravel())[1:])
        specks += sizes[: max(0, len(sizes) - len(pieces))].tolist()
    return traces, specks


def _cover(patch: Patch) -> tuple[np.ndarray, bool, int, tuple[str, ...]]:
    """How much of each pixel it covers, from 0 to 255, with false holes filled.

    With it come whether it is a mask's, the fewest pixels of a hole, and notes.
    """
    inside, contrast = patch.inside, patch.contrast
    gaps = ndimage.label(np.pad(~inside, 1, constant_values=True))[0][1:-1, 1:-1]  # 1 is the ground around it
    sizes = np.bincount(gaps[gaps > 1], minlength=2)
    inked = np.count_nonzero(inside)
    small_holes = sizes[(sizes >= _FEWEST_OF_A_HOLE) & (sizes < _PINHOLE_PIXELS)].sum()
    pinhole = _FEWEST_OF_A_HOLE if small_holes > _MORE_THAN_DIRT * inked else _PINHOLE_PIXELS
    is_large = sizes >= max(pinhole, 0 if patch.is_region else _PINHOLE * inked)
    core = ndimage.minimum_filter(inside, 5)
    level = 255.0 if contrast is None else float(np.median(contrast[core if core.any() else inside]))
    is_mask = (
        contrast is None or not core.any() or np.mean(abs(contrast[core] - np.float32(level)) > _EVEN * level) < 0.02
    )
    is_pen_line = inked < _PEN_LINE * sizes.max()

    stays = is_large & is_mask & (not is_pen_line)
    if contrast is not None and stays.any():  # a highlight fades, where a hole shows the ground all over
        deep = ndimage.minimum_filter(gaps, 3)
        shaded = np.bincount(deep[(deep > 1) & (contrast > 1.5 * _EVEN * level)], minlength=len(sizes))
        stays &= shaded < 0.25 * np.maximum(np.bincount(deep[deep > 1], minlength=len(sizes)), 1)
    stays[1] = True
    solid = ~stays[gaps]
    notes: tuple[str, ...] = ()
    if is_pen_line:
        notes = ("it is a thin closed line, so its inside is filled",)
    elif count := int(np.count_nonzero(sizes[~stays])):
        what = "pinhole" if is_mask and not is_large[~stays].any() else "highlight"
        notes = (f"filled {counted(count, what)}, {100 * sizes[~stays].sum() / solid.sum():.2g}% of the area",)

    cover = solid * np.uint8(255)
    if contrast is not None and is_mask and core.any():  # shades at a mask's edge place it within a pixel
        edge = ndimage.maximum_filter(solid, 3) & ~ndimage.minimum_filter(solid, 3)
        cover[edge] = np.minimum(255, np.rint(contrast[edge] * (255 / level)))
    if contrast is not None and not core.any():  # a sliver has no core to judge by, so it must be of one tone
        is_mask = not np.ptp(contrast[inside])
    return cover, bool(is_mask), pinhole, notes
