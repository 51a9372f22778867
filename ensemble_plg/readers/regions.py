"""A region or a window, from a name, a file or a polygon."""

from __future__ import annotations  # so that help() shows the names of types

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import shapely

from ..arguments.aliases import Number
from ..errors import InputError, warn
from ..errors.wording import arguments, as_arguments_of, counted, some
from ..shapes import Outline, Region
from ..shapes.mending import check_crossings, polygons_in, rings_of
from ..shapes.outline import clean_name
from ..shapes.region import Kind
from ..shapes.systems import are_the_same
from ..shapes.traces import Trace, points_of
from . import limits
from .batches import Source, large_enough, named_in, path_of
from .files import Label, checked_choices
from .reading import Choices, Reading
from .selection import Named, Pick, pick_hint, picked

# "square" or "disk", a file of outlines, a polygon or several, or what `read_region` has made of these.
RegionLike: TypeAlias = Source | Outline | Region

BY_NAME = {"square": Region.square, "disk": Region.disk, "disc": Region.disk, "circle": Region.disk}
MOST_CORNERS = 1_000_000
_MOST_POSTS = 200  # more corners were traced, not surveyed
_OFF_A_SIDE = 1e-3  # of the perimeter: how far inside the hull a post along a side may stand
_OUT_OF_ORDER = "its sides cross, and its corners are not convex; list them in order around the plot"
_HAIR = 1e-4  # of the root of the area
_LEAST_FILL = 1e-6  # of the square about it: in a thinner region, too few digits are left for the objects


def read_region(
    source: RegionLike,
    *,
    pick: Pick | None = None,
    label: Label | None = None,
    min_area: Number | None = None,
    coordinates: str | None = None,
) -> Region:
    """Make a region to pack. `pack` and `simulate` do this themselves, so call it only to give these options.

    Parameters
    ----------
    source
        "square" (from 0 to 1) or "disk" (of radius 1); a file, all of whose outlines together are the region; or a
        Shapely polygon or several, a GeoDataFrame or a list of vertices.
    pick, label, min_area, coordinates
        How to read it, as in `read_outlines`.

    Returns
    -------
    Region

    Raises
    ------
    InputError
        If the file cannot be read, nothing is picked, or it has no area.

    See Also
    --------
    pack : takes it as `region` or `window`.

    Examples
    --------
    >>> plg.read_region([(0, 0), (20, 0), (20, 10), (0, 10)]).area
    200.0
    """
    return region_from(source, "region", pick, checked_choices(label, min_area, coordinates))


def is_hull(source: object) -> bool:
    return isinstance(source, str) and source.strip().lower() == "hull"


def region_from(source: RegionLike, role: str, pick: Pick | None = None, choices: Choices | None = None) -> Region:
    """`role` is "region" or "window"."""
    if isinstance(source, Region):
        return source
    choices = (choices or Choices())._replace(is_region=True)
    if isinstance(source, str) and source.strip().lower() in BY_NAME:
        return BY_NAME[source.strip().lower()]()
    name, given = (source.name, source.polygon) if isinstance(source, Outline) else (role, source)
    if path := path_of(given):
        name = clean_name(path.stem)
        if not path.exists():
            names = "hull, square and disk" if role == "window" else "square and disk"
            raise InputError(f"{path} is no file, nor one of the names {names}", role)
    try:
        found, reading = named_in(given, choices, name)
        if pick is not None and reading.backdrop:  # its labels have been united
            raise InputError("is a picture, so give `label` or `min_area` to choose in it")
        found, on_small, emptied = large_enough(picked(found, pick), choices.min_area)
        if not found:
            raise InputError(emptied[0].text if emptied else "nothing is picked")
        traces = [_with_corners_in_order(each.trace, role, found) for each in found]
        reading = reading._replace(traces=traces).noting(*(each.text for each in on_small))
        region, notes = _region_of(name, reading, _system_of(reading.traces, is_a_file=bool(path)))
    except InputError as error:
        cause = as_arguments_of("read_region", error.cause)
        raise InputError(f"{path}: {cause}" if path else cause, role) from None
    if notes:
        warn(f"the {role}{f' {path}' if path else ''}: {as_arguments_of('read_region', some(notes, '; '))}")
    return region


def _with_corners_in_order(trace: Trace, role: str, among: Sequence[Named]) -> Trace:
    """Surveyed corners may be listed in any order. Where they cross, only convex ones tell the right one."""
    if not (trace.lines or role == "window") or trace.fault or len(trace.rings) > 1:
        return trace
    corners = points_of(trace.rings[0])
    if not (3 < len(corners) <= _MOST_POSTS and (abs(corners) < 1e100).all()) or shapely.Polygon(corners).is_valid:
        return trace
    hull = shapely.convex_hull(shapely.multipoints(corners))
    if hull.area and shapely.dwithin(hull.exterior, shapely.points(corners), _OFF_A_SIDE * hull.length).all():
        note = "its corners were not listed in order around it, so it is taken as their convex hull"
        return trace._replace(rings=rings_of(hull), notes=(note,))
    if not trace.lines or shapely.LinearRing(corners).is_simple:
        return trace
    if role == "window" and len(among) > 1:
        ids = [each.trace.id or each.name for each in among]
        cause = f"has {len(among):,} outlines ({some(ids)}), and the sides of one cross"
        raise InputError(f"{cause}; list its corners in order, or take one alone, as by {arguments(pick=ids[0])}")
    if role == "window":
        raise InputError(_OUT_OF_ORDER)
    return trace._replace(notes=(*trace.notes, _OUT_OF_ORDER))


def _system_of(traces: Sequence[Trace], is_a_file: bool) -> str:
    """A bare polygon has none, and goes with any that is flat."""
    system, *others = dict.fromkeys(trace.system for trace in traces if trace.system or is_a_file) or [""]
    if len({trace.coordinates for trace in traces}) > 1 or not all(are_the_same(system, other) for other in others):
        key = "gpkg_layer" if "gpkg_layer" in traces[0].attributes else "layer"
        advice = f"{pick_hint(key, str(traces[0].attributes.get(key)))} takes one" if is_a_file else "convert them"
        raise InputError(f"has layers in different coordinate systems; {advice}")
    return system or ("EPSG:4326" if traces[0].coordinates == "degrees" else "")


def _region_of(name: str, reading: Reading, system: str) -> tuple[Region, list[str]]:
    """And all that is to be said of it."""
    traces = reading.traces
    if faults := [trace.fault for trace in traces if trace.fault]:
        raise InputError(faults[0])
    kind: Kind = "flat"
    if traces[0].coordinates == "degrees":
        kind, reading = "degrees", _whole_at_the_date_line(reading)
    elif traces[0].y_down:
        kind = "y_down"
    parts, mended = _united(reading.traces)
    region = Region.of(name, parts, kind, system)
    limits.check_count(sum(map(len, region.rings)), MOST_CORNERS, "corners")
    if not region.area > 0 or np.ptp(np.vstack(region.walls), axis=0).max() ** 2 > 1 / _LEAST_FILL:
        raise InputError("has no area, or under a millionth of the square about it")
    own_notes = (note for trace in traces for note in trace.notes)
    return region, list(dict.fromkeys([*reading.notes, *own_notes, *mended, *_hairline_note(parts)]))


def _whole_at_the_date_line(reading: Reading) -> Reading:
    """Maps cut a region there, and the cut is no wall."""
    by_trace = [[points_of(ring) for ring in trace.rings] for trace in reading.traces]
    longitudes = np.concatenate([ring[:, 0] for rings in by_trace for ring in rings])
    if not (len(longitudes) and np.ptp(longitudes % 360) < 180 < np.ptp(longitudes)):
        return reading
    traces = [
        trace._replace(rings=[np.column_stack([ring[:, 0] % 360, ring[:, 1]]) for ring in rings])
        for trace, rings in zip(reading.traces, by_trace, strict=True)
    ]
    return reading._replace(traces=traces).noting("it crosses the date line, so its longitudes count on past 180")


def _hairline_note(parts: Sequence[shapely.Polygon]) -> list[str]:
    """Fields that were traced one by one seldom share their sides exactly."""
    hair = _HAIR * np.sqrt(shapely.area(parts).sum())
    one, other = shapely.STRtree(parts).query(parts, "dwithin", hair)
    if count := len(set(one[one != other].tolist())):
        return [f"{count:,} of its parts nearly touch, and keep the walls between them"]
    return []


def _united(traces: Sequence[Trace]) -> tuple[list[shapely.Polygon], list[str]]:
    """Outlines that overlap or share a side become one part. What needs no mending keeps its very corners."""
    polygons, crossed = [], 0
    for trace in traces:
        outer, *holes = (points_of(ring) for ring in trace.rings)
        if not all((abs(ring) < 1e100).all() for ring in (outer, *holes)):
            raise InputError("has a coordinate that is not a finite number of usable size")
        if len(outer) < 3:
            continue
        polygon = shapely.Polygon(outer, [hole for hole in holes if len(hole) >= 3])
        if not polygon.is_valid:
            check_crossings(rings_of(polygon))
            polygon, crossed = shapely.make_valid(polygon, method="structure"), crossed + 1
        polygons += polygons_in(polygon)
    if not polygons:
        raise InputError("has no area")
    notes = [f"mended {counted(crossed, 'outline')} that met itself, keeping all that it goes round"] if crossed else []
    if len(polygons) == 1 or shapely.MultiPolygon(polygons).is_valid:
        return polygons, notes
    parts = polygons_in(shapely.union_all(polygons))
    return parts, [*notes, f"its outlines touch or overlap, and together make {counted(len(parts), 'part')}"]
