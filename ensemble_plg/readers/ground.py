"""The region, the window and the sites of a request, which are read together since each bears on the next."""

import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import shapely

from ..errors import InputError, warn
from ..shapes import Region, Sites
from ..shapes.coordinates import is_a_speck_on_the_globe
from ..shapes.systems import DEGREES, kind_of
from .regions import BY_NAME, is_hull, region_from
from .sites import Census, sites_from

Ground = Region | Sites | None

_ASTRAY = 5  # times the distance from the middle within which most sites lie


def read_ground(
    given: Mapping[str, Any], swept: Mapping[str, list] = {}, stored: Callable[[str, str], Any] | None = None
) -> tuple[dict[str, Any], dict[str, list]]:
    """Those that have one value, and those that are swept. `stored` finds one of a run's own by its name."""
    fixed: dict[str, Any] = {}

    def read(name: str, value: Any) -> Ground:
        if value is None:
            return None
        if name == "window" and is_hull(value):
            return _hull_of(fixed["sites"], fixed["region"])
        is_a_name = isinstance(value, str) and not os.path.exists(value) and (name == "sites" or value not in BY_NAME)
        if stored and is_a_name and (found := stored(name, value)):
            return found
        return sites_from(value, Census(window=fixed.get("window"))) if name == "sites" else region_from(value, name)

    for name in ("region", "sites", "window") if is_hull(given.get("window")) else ("region", "window", "sites"):
        fixed[name] = read(name, given.get(name))
    return fixed, {name: [read(name, each) for each in values] for name, values in swept.items() if name in fixed}


def _hull_of(sites: Sites | None, region: Region | None) -> Region:
    if not sites:
        raise InputError("the hull is that of the `sites`, so it needs them, and one set of them", "window")
    hull = shapely.convex_hull(shapely.multipoints(sites.points))
    if not hull.area > 1e-6 * hull.length**2:
        raise InputError("the sites lie on one line, so their hull has no area; give the plot's boundary", "window")
    warn(
        "the convex hull of the sites is smaller than the area that was surveyed, so the stand seems denser, and its "
        "objects smaller, than they are; give the plot's boundary if you have it"
    )
    distances = np.hypot(*(sites.points - np.median(sites.points, axis=0)).T)
    if distances.max() > _ASTRAY * np.quantile(distances, 0.9):
        x, y = sites.points[distances.argmax()]
        warn(f"the site at {x:.10g}, {y:.10g} lies far from the others, and makes the hull too large; is it a mistake?")
    if not (region or sites.system) and abs(sites.points).max() <= 180 and is_a_speck_on_the_globe(sites.points):
        warn("the sites seem to be in degrees, but are taken as flat; if so, head their columns longitude and latitude")
    if region:
        return Region.of("hull", [hull], "flat" if region.kind == "disk" else region.kind, region.system)
    system = "EPSG:4326" if sites.system == DEGREES else sites.system
    return Region.of("hull", [hull], "degrees" if kind_of(system, "flat") == "degrees" else "flat", system)
