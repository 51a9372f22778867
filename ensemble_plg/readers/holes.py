"""Rings that lie within others, as holes."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import shapely

from . import limits

_MOST_PAIRS = 100 * limits.MOST_OUTLINES


def nested(
    rings: Sequence[np.ndarray],
    candidates: Callable[[int, list[int]], Iterable[int]] = lambda inner, larger: larger,
    holds: Callable[[shapely.Geometry, shapely.Geometry], bool] = shapely.covers,
    layers: Sequence[object] = (),
) -> tuple[dict[int, list[np.ndarray]], int]:
    """A ring is a hole in the first candidate that holds it, unless that is a hole itself, or of another layer.

    A format chooses its `candidates` among the places of the larger rings nearby, which come smallest first.
    The result has the rings of each polygon by the place of its outer one, and how many their layer kept apart.
    """
    areas = shapely.make_valid([shapely.Polygon(ring[:, :2] if len(ring) >= 3 else None) for ring in rings])
    shapely.prepare(areas)
    tree, sizes = shapely.STRtree(areas), shapely.area(areas)
    polygons: dict[int, list[np.ndarray]] = {}
    kept_apart = pairs = 0
    for inner in np.argsort(-sizes, kind="stable").tolist():
        near = tree.query(areas[inner])
        larger = near[sizes[near] > sizes[inner]]
        outer = -1
        for each in candidates(inner, larger[np.argsort(sizes[larger], kind="stable")].tolist()):
            limits.check_count(pairs := pairs + 1, _MOST_PAIRS, "pairs of overlapping rings")
            if holds(areas[each], areas[inner]):
                outer = each
                break
        if outer in polygons and (not layers or layers[outer] == layers[inner]):
            polygons[outer].append(rings[inner])
        else:
            polygons[inner] = [rings[inner]]
            kept_apart += outer in polygons
    return dict(sorted(polygons.items())), kept_apart
