"""Areas, from closed paths as a drawing program fills them, or from pixels."""

from collections.abc import Sequence
from typing import Any

import contourpy
import numpy as np
import shapely

from ..errors.wording import counted
from ..shapes.geometry import cross, edges_of
from ..shapes.mending import check_crossings

SPECK = 0.01  # of the largest piece's area


def filled(paths: Sequence[np.ndarray], even_odd: bool) -> Any:
    """What the paths go round an odd number of times, or else any number but 0."""
    paths = [path for path in paths if len(path) >= 3]
    if not paths:
        return shapely.Polygon()
    areas = np.array([shapely.Polygon(path) for path in paths])
    if len(paths) == 1 and areas[0].is_valid:
        return areas[0]
    check_crossings(paths)
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(shapely.boundary(areas))]))
    inside = shapely.get_coordinates(shapely.point_on_surface(faces))
    winding = np.zeros(len(faces), int)
    for face, path in shapely.STRtree(areas).query(shapely.points(inside)).T:
        winding[face] += _turns_about(paths[path] - inside[face])
    return shapely.union_all(faces[winding % 2 == 1 if even_odd else winding != 0])


def _turns_about(path: np.ndarray) -> int:
    """Of the origin."""
    steps = edges_of(path)
    passes = (path[:, 1] > 0) != np.roll(path[:, 1] > 0, -1)
    return int(np.sign(steps[passes & (cross(path, steps) * steps[:, 1] > 0), 1]).sum())


def pieces_above(cover: np.ndarray, level: float) -> list[list[np.ndarray]]:
    """The rings of each, the outer one first."""
    lines: Any = contourpy.contour_generator(z=cover, fill_type="OuterOffset").filled(level, np.inf)
    return [np.split(points, offsets[1:-1]) for points, offsets in zip(*lines, strict=True)]


def small_pieces_note(areas: Sequence[float], min_area: float | None) -> list[str]:
    """On what a reader that takes `min_area` has left out, with the option or without."""
    if not areas:
        return []
    if min_area is None:
        size = f"with an area of up to {max(areas):.4g}"
        return [f"left out {counted(len(areas), 'speck')} {size}; `min_area` sets the least area kept"]
    return [f"left out {counted(len(areas), 'piece')} below `min_area={min_area:g}`"]
