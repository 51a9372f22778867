"""Where the surroundings of a window lie: in square cells along its edges, and in its holes.

Cells are whole numbers, so no library's way of rounding a curve can change a packing.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from ...shapes import Region
from ...shapes.geometry import edges_of, length
from ...shapes.mending import polygons_in

_CELL = 1.0113  # mean spacings. It is not round, so that the sides of cells miss those of a window with round corners
_CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


class Belt(NamedTuple):
    """All but `walls` is in the window's frame."""

    window: Region
    cells: np.ndarray  # over (cell, xy), in steps of the side
    side: float
    density: float  # of the window's own sites
    walls: Region  # about the window and all its cells, in the window's flat coordinates. They include any true walls
    has_true_walls: bool

    def drawn(self, bits: np.random.PCG64) -> np.ndarray:
        """The places of a Poisson process, over (site, xy)."""
        count = _poisson(bits, self.density * self.side**2 * len(self.cells))
        cells = self.cells.take((fractions(bits, count) * len(self.cells)).astype(np.int64), axis=0)
        places = (cells + fractions(bits, 2 * count).reshape(-1, 2)) * self.side
        places = places[~self.window.holds(places)]
        return places[self.walls.holds(self.within_walls(places))] if self.has_true_walls else places

    def within_walls(self, places: np.ndarray) -> np.ndarray:
        """From the window's frame to that of the walls."""
        return (places * self.window.scale + (self.window.middle - self.walls.middle)) / self.walls.scale


def fractions(bits: np.random.PCG64, count: int) -> np.ndarray:
    """From 0 to 1. NumPy keeps the raw bits of a generator the same in every release, but not its distributions."""
    return (bits.random_raw(count) >> np.uint64(11)) * 2.0**-53


def _poisson(bits: np.random.PCG64, mean: float) -> int:
    """How many exponential gaps fit in the mean."""
    gaps = -np.log1p(-fractions(bits, math.ceil(mean + 10 * math.sqrt(mean) + 20)))
    return int(np.searchsorted(np.cumsum(gaps), mean))


@lru_cache(maxsize=4)
def belt_about(window: Region, region: Region | None, sites: int, spacings: float) -> Belt:
    """At least so many mean spacings wide."""
    true_walls = region and _in_flat_coordinates(region, window)
    in_frame = true_walls and shapely.transform(true_walls, lambda points: (points - window.middle) / window.scale)
    share = shapely.intersection(window.in_polygons, in_frame).area / window.in_polygons.area if region else 1.0
    density = sites / round(share, 9)
    side = _CELL / math.sqrt(density)
    rings = [ring / side for ring in window.walls]
    holes = [_cells_within(ring) for ring, is_hole in zip(rings, window.are_holes, strict=True) if is_hole]
    cells = _distinct(np.vstack([_widened(_cells_along(rings), math.ceil(spacings / _CELL) + 1), *holes]))

    def flat(points: np.ndarray) -> np.ndarray:
        return points * side * window.scale + window.middle

    about_all = shapely.transform(_filled_outline(cells), flat)
    if region and region.kind == "disk":  # its wall is a true circle
        walls = region
    else:
        walls = Region.of("walls", polygons_in(shapely.intersection(about_all, true_walls) if region else about_all))
    is_within = shapely.contains_properly(window.in_polygons, shapely.polygons((cells[:, None] + _CORNERS) * side))
    return Belt(window, cells[~is_within], side, density, walls, region is not None)


def _in_flat_coordinates(region: Region, window: Region) -> shapely.MultiPolygon:
    """Those of the window. A side that is straight in degrees bends, and the region's walls follow it."""
    rings = map(region.in_own_coordinates, region.walls) if region.kind == "degrees" else region.rings
    return region.polygons_of([window.flat(ring) for ring in rings])


def _cells_along(rings: list[np.ndarray]) -> np.ndarray:
    """Each point of the rings lies in one of them, or in a neighbour of one."""
    starts, edges = np.vstack(rings), np.vstack([edges_of(ring) for ring in rings])
    steps = np.ceil(length(edges)).astype(np.int64)
    edge = np.repeat(np.arange(len(edges)), steps)
    along = (np.arange(len(edge)) - (np.cumsum(steps) - steps)[edge]) / steps[edge]
    return _distinct(np.floor(starts[edge] + along[:, None] * edges[edge] + 1e-7).astype(np.int64))


def _cells_within(ring: np.ndarray) -> np.ndarray:
    (left, bottom), (right, top) = np.floor([ring.min(axis=0), ring.max(axis=0)]).astype(np.int64)
    cells = np.mgrid[left : right + 1, bottom : top + 1].reshape(2, -1).T
    return cells[shapely.contains_xy(shapely.Polygon(ring), *(cells + 0.5).T)]


def _widened(cells: np.ndarray, steps: int) -> np.ndarray:
    for axis in np.eye(2, dtype=np.int64):
        cells = _distinct((cells[:, None] + np.arange(-steps, steps + 1)[:, None] * axis).reshape(-1, 2))
    return cells


def _distinct(cells: np.ndarray) -> np.ndarray:
    """Sorted by x and then by y."""
    as_one = np.unique(cells @ [1, 1j])
    return np.column_stack([as_one.real, as_one.imag]).astype(np.int64)


def _filled_outline(cells: np.ndarray) -> shapely.Geometry:
    """Of sorted cells, and of all that they enclose. It has a corner only where it turns."""
    starts = np.flatnonzero(np.append(True, (np.diff(cells, axis=0) != (0, 1)).any(axis=1)))
    ends = np.append(starts[1:], len(cells)) - 1
    columns = shapely.box(*cells[starts].T, *(cells[ends] + 1).T)
    filled = []
    for part in polygons_in(shapely.union_all(columns)):
        ring = shapely.get_coordinates(part.exterior)[:-1]
        headings = np.sign(edges_of(ring))
        filled.append(shapely.Polygon(ring[(headings != np.roll(headings, 1, axis=0)).any(axis=1)]))
    return shapely.union_all(filled)
