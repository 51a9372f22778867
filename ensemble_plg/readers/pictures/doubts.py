"""Pictures in which the objects may be the holes: maps of cell walls, and masks inside a margin."""

import numpy as np
from scipy import ndimage

from ...errors import InputError
from ...errors.wording import counted
from .contours import Patch
from .contrast import is_uneven
from .raster import border_of, histogram
from .scene import FEWEST_PIXELS, Scene

_PANEL = 0.3  # of the picture's area, at least
_STRAIGHT = 0.8  # of the border of a panel's box belongs to it
_SURELY_A_PANEL = 3  # holes in it
_WALLS = 0.6  # of the area of the cells, at most
_SURELY_WALLS = 4  # cells between them
_ONE_CELL = 0.9  # of all that is enclosed: that is a pen line with a few loops
_MAIN_CELL = 0.5  # of all that is enclosed: that may be a drawing with some detail


def doubts_about(largest: Patch, scene: Scene) -> list[str]:
    """Notes on the largest object, given within its box. Where its holes are plainly what is meant, it is refused."""
    inside = largest.inside
    gaps, count = ndimage.label(~inside)
    sizes = histogram(gaps, count + 1)
    sizes[0] = 0
    fills_the_picture = inside.shape == scene.objects.shape
    if not fills_the_picture:  # else what the picture's edge cuts off are cells too
        sizes[border_of(gaps)] = 0
    del gaps
    holes = sizes[sizes >= FEWEST_PIXELS]
    is_photograph = _is_uneven(largest)
    advice = _advice(scene)

    inset = inside[1:-1, 1:-1]  # its very edge may be shaded
    if inset.size > _PANEL * scene.objects.size and np.mean(border_of(inset)) > _STRAIGHT:
        if len(holes) >= _SURELY_A_PANEL and not is_photograph:
            raise InputError(f"looks like a mask inside a margin; crop the margin, or else {advice}", "label")
        if len(holes) or is_photograph:
            return [f"took a rectangle for an object; if it is a picture inside a margin, crop that, or else {advice}"]

    are_walls = len(holes) > 1 and np.count_nonzero(inside) < _WALLS * holes.sum()
    if are_walls and holes.max() < _ONE_CELL * holes.sum():
        cells = counted(len(holes), "cell")
        if len(holes) >= _SURELY_WALLS and holes.max() < _MAIN_CELL * holes.sum() and not is_photograph:
            raise InputError(f"looks like a map of the walls of {cells}; {advice}", "label")
        return [f"took the lines around {cells} for one object; if they are walls, {advice}"]
    return []


def _advice(scene: Scene) -> str:
    example = f" (such as --label {scene.ground})" if scene.ids is None else ""
    return f"--label is needed to say which pixels are the objects{example}, and --min-area sets the least area kept"


def _is_uneven(patch: Patch) -> bool:
    return patch.contrast is not None and is_uneven(patch.contrast[ndimage.minimum_filter(patch.inside, 5)])
