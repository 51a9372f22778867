"""Pictures in which the objects may be the holes: maps of cell walls, and masks inside a margin or a frame."""

import numpy as np
from scipy import ndimage

from ...errors import InputError
from ...errors.wording import arguments, counted
from ..reading import Backdrop
from .contours import Patch
from .contrast import is_uneven
from .raster import border_of, count_pieces, histogram
from .scene import FEWEST_PIXELS, Box, Scene

_WALLS = 0.6  # of the area of the cells, at most
_SURELY_WALLS = 4  # cells between them
_ONE_CELL = 0.9  # of all that is enclosed: that is a pen line with a few loops
_MAIN_CELL = 0.5  # of all that is enclosed: that may be a drawing with some detail
_PANEL, _LARGE_PANEL = 0.1, 0.3  # of the picture's area, at least
_TICKS = 0.1  # of a row or column of its box: an object has less where only ticks stand out of it
_STRAIGHT = 0.8  # of the border of a panel's box belongs to it
_SURELY_A_MASK = 3  # holes or patches in a large panel
_OTHER_COLOUR = 48  # of 255, in any channel
_EVEN = 0.5  # of a mask's panel has just the colour of its ground


def wall_doubts(largest: Patch, scene: Scene) -> list[str]:
    """Notes on the largest object, given within its box. Where its holes are plainly what is meant, it is refused."""
    holes = _holes(largest, scene)
    are_walls = len(holes) > 1 and np.count_nonzero(largest.inside) < _WALLS * holes.sum()
    if are_walls and holes.max() < _ONE_CELL * holes.sum():
        cells = counted(len(holes), "cell")
        if len(holes) >= _SURELY_WALLS and holes.max() < _MAIN_CELL * holes.sum() and not _is_photograph(largest):
            raise InputError(f"looks like a map of the walls of {cells}; {_advice(scene)}", "label")
        return [f"took the lines around {cells} for one object; if they are walls, {_advice(scene)}"]
    return []


def margin_doubts(patch: Patch, box: Box, scene: Scene, backdrop: Backdrop) -> list[str]:
    """A note if the object is a rectangle with something in it. Where that is plainly a mask, it is refused."""
    if patch.inside.size < _PANEL * scene.objects.size:
        return []
    solid = ndimage.label(np.pad(~patch.inside, 1, constant_values=True))[0][1:-1, 1:-1] != 1  # all but the ground
    full_rows, full_columns = (np.flatnonzero(solid.mean(axis=axis) > _TICKS) for axis in (1, 0))
    if min(len(full_rows), len(full_columns)) < 3:
        return []
    rows, columns = (np.array([full[0] + 1, full[-1]]) for full in (full_rows, full_columns))  # its edge may be shaded
    panel = solid[slice(*rows), slice(*columns)]
    if np.mean(border_of(panel)) <= _STRAIGHT:
        return []
    height, width = np.divide(backdrop.pixels.shape[:2], scene.objects.shape)
    in_backdrop = (rows + box[0].start) * height, (columns + box[1].start) * width
    patches, is_even = _patches_in(backdrop.pixels[tuple(slice(*np.rint(ends).astype(int)) for ends in in_backdrop)])

    holes = len(_holes(patch, scene))
    is_a_frame = np.count_nonzero(patch.inside) < _TICKS * panel.size
    shows_a_mask = holes >= _SURELY_A_MASK or (patches >= _SURELY_A_MASK and is_even and not is_a_frame)
    is_shaded = _is_photograph(patch)
    if shows_a_mask and panel.size > _LARGE_PANEL * scene.objects.size and not is_shaded:
        raise InputError(f"looks like a mask inside a margin; crop the margin, or else {_advice(scene)}", "label")
    if holes or patches or is_shaded:
        doubt = "if it is a frame, or a picture inside a margin, crop that"
        return [f"took a rectangle for an object; {doubt}, or else {_advice(scene)}"]
    return []


def _patches_in(colours: np.ndarray) -> tuple[int, bool]:
    """How many patches differ from the usual colour, which a threshold need not part them from; and if that is even."""
    if not colours.size:
        return 0, False
    distance = abs(colours - np.median(colours, axis=(0, 1))).max(axis=2)
    return count_pieces(ndimage.minimum_filter(distance > _OTHER_COLOUR, 3)), bool(np.mean(distance == 0) > _EVEN)


def _holes(patch: Patch, scene: Scene) -> np.ndarray:
    """Their areas, pinholes aside."""
    gaps, count = ndimage.label(~patch.inside)
    sizes = histogram(gaps, count + 1)
    if patch.inside.shape != scene.objects.shape:  # else what the picture's edge cuts off are holes too
        sizes[border_of(gaps)] = 0
    return sizes[1:][sizes[1:] >= FEWEST_PIXELS]


def _advice(scene: Scene) -> str:
    example = f" (such as {arguments(label=scene.ground)})" if scene.ground and not scene.ids else ""
    return f"`label` is needed to say which pixels are the objects{example}, and `min_area` sets the least area kept"


def _is_photograph(patch: Patch) -> bool:
    return patch.contrast is not None and is_uneven(patch.contrast[ndimage.minimum_filter(patch.inside, 5)])
