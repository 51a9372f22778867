"""The measures that have a name. Each is written as a user would write it, and has one axis for all packings."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..model import Model
from ..model.stored import Stored
from ..packing import Packing
from . import Function, Measure

if TYPE_CHECKING:
    import xarray as xr

# Every number up to 1000. Past that, each label stands for all up to the next; the last is more than a packing holds.
_DEGREES = np.append(np.arange(1000), np.round(10 ** np.arange(3, 9.4, 0.05))).astype(np.int64)

# In the model's frame. The first bin reaches down to 0, and no distance passes the last.
_DISTANCE_STEPS = np.arange(-200, 3)  # twentieths of a decade
_POINTS_IN_THE_PORE, _MOST_POINTS = 10_000, 2_000_000


def degrees(packing: Packing) -> "xr.DataArray":
    """The share of the objects that have so many contacts with others."""
    import xarray as xr

    contacts = np.bincount(packing.contacts().ravel(), minlength=len(packing))
    shares = np.histogram(contacts, np.append(_DEGREES, np.inf))[0] / len(packing)
    degree = ("degree", _DEGREES, {"long_name": "contacts of an object"})
    return xr.DataArray(shares, {"degree": degree}, attrs={"long_name": "share of the objects"})


def _distance_edges(scale: float) -> np.ndarray:
    """On one lattice in any unit, so that the bins of unlike regions coincide."""
    return np.append(0, 10 ** ((_DISTANCE_STEPS + math.ceil(20 * math.log10(scale) - 1e-9)) / 20))


def pore_sizes(packing: Packing, edges: np.ndarray | None = None) -> "xr.DataArray":
    """The density of the distance from a random point of the pore to the nearest object or wall."""
    import xarray as xr

    frame = packing.model.frame
    corners = np.vstack(frame.walls) if frame else np.outer([0, 1], np.ones(packing.dimension))
    low, high = corners.min(axis=0), corners.max(axis=0)
    pore = max(packing.phi[-1], 1 / _MOST_POINTS)  # crowns that overlap, or cross a window's edge, may add up to more
    count = min(math.ceil(_POINTS_IN_THE_PORE * np.prod(high - low) / pore), _MOST_POINTS)
    points = np.random.default_rng(packing.seed).uniform(low, high, (count, packing.dimension))
    points = points[packing.window.holds(points)] if packing.window else points
    distances = packing.distance(frame.in_own_coordinates(points) if frame else points)
    in_the_pore, edges = distances[distances > 0], _distance_edges(packing.model.scale) if edges is None else edges
    density = np.histogram(in_the_pore, edges, density=True)[0] if len(in_the_pore) else np.full(len(edges) - 1, np.nan)
    distance = ("distance", (edges[1:] + edges[:-1]) / 2, {"long_name": "distance to the nearest object or wall"})
    about = {"long_name": "probability density in the pore, per unit of distance"}
    return xr.DataArray(density, {"distance": distance}, attrs=about)


def cover(packing: Packing) -> "xr.DataArray":
    """Each species' share of all the area that is covered."""
    import xarray as xr

    areas = np.bincount(packing.species, packing.areas, minlength=len(packing.case.species))
    return xr.DataArray(areas / areas.sum(), dims="species", attrs={"long_name": "share of the cover"})


BUILT_IN: dict[str, Function] = {each.__name__: each for each in (degrees, pore_sizes, cover)}


def as_stored(measure: Measure, stored: Stored | None, model: Model) -> Measure:
    """Release 1.2 stretched the bins of `pore_sizes` with the region, and its files go on in those."""
    if measure.is_the_users or measure.about != "pore_sizes" or not stored or "distance" not in stored.axes:
        return measure
    edges = _distance_edges(1) * model.scale
    if model.scale == 1 or not math.isclose(stored.axes["distance"].labels[0], edges[1] / 2, rel_tol=1e-12):
        return measure
    in_those_bins = Measure(measure.name, partial(pore_sizes, edges=edges), measure.about, is_the_users=False)
    in_those_bins.at = measure.at
    return in_those_bins
