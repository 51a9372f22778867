"""Pictures in which the objects may be the holes: maps of cell walls."""

import numpy as np
from scipy import ndimage

from ...errors import InputError
from ...errors.wording import counted
from ...host.system import quoted
from .contours import Patch
from .contrast import is_uneven
from .raster import border_of, histogram
from .scene import FEWEST_PIXELS, Scene

_WALLS = 0.6  # of the area of the cells, at most
_SURELY_WALLS = 4  # cells between them
_ONE_CELL = 0.9  # of all that is enclosed: that is a pen line with a few loops
_MAIN_CELL = 0.5  # of all that is enclosed: that may be a drawing with some detail


def wall_doubts(largest: Patch, scene: Scene) -> list[str]:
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

    are_walls = len(holes) > 1 and np.count_nonzero(inside) < _WALLS * holes.sum()
    if are_walls and holes.max() < _ONE_CELL * holes.sum():
        cells = counted(len(holes), "cell")
        if len(holes) >= _SURELY_WALLS and holes.max() < _MAIN_CELL * holes.sum() and not is_photograph(largest):
            raise InputError(f"looks like a map of the walls of {cells}; {advice(scene)}", "label")
        return [f"took the lines around {cells} for one object; if they are walls, {advice(scene)}"]
    return []


def advice(scene: Scene) -> str:
    example = f" (such as --label {quoted(scene.ground)})" if scene.ground and not scene.ids else ""
    return f"--label is needed to say which pixels are the objects{example}, and --min-area sets the least area kept"


def is_photograph(patch: Patch) -> bool:
    return patch.contrast is not None and is_uneven(patch.contrast[ndimage.minimum_filter(patch.inside, 5)])
