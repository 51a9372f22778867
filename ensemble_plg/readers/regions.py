"""A region, from a name, a file or a polygon."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ..arguments.aliases import FilePath, Number
from ..errors import EnsembleWarning, InputError
from ..errors.wording import counted, some
from ..shapes import Outline, Region
from ..shapes.geojson import is_geographic, traces_in
from ..shapes.geometry import cross, edges_of, length
from ..shapes.mending import check_crossings, polygons_in, rings_of
from ..shapes.outline import Points, clean_name
from ..shapes.region import Kind
from ..shapes.traces import Trace, points_of
from . import limits
from .files import Label, checked_choices
from .formats import read_file
from .reading import SEVERAL_SYSTEMS, Choices, Reading
from .sifting import is_smaller

if TYPE_CHECKING:
    import shapely

# "square" or "disk", a file of outlines, a polygon or several, or what `read_region` has made of these.
RegionLike: TypeAlias = FilePath | Points | Outline | Region

BY_NAME = {"square": Region.square, "disk": Region.disk, "disc": Region.disk, "circle": Region.disk}
MOST_CORNERS = 1_000_000
_HAIR = 1e-4  # of the root of the area
_LEAST_FILL = 1e-6  # of the square about it: in a thinner region, too few digits are left for the objects


def read_region(
    source: RegionLike,
    *,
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
    label, min_area, coordinates
        How to read a file, as in `read_outlines`.

    Returns
    -------
    Region
    """
    if isinstance(source, Region):
        return source
    choices = checked_choices(label, min_area, coordinates)._replace(is_region=True)
    if isinstance(source, str) and source.strip().lower() in BY_NAME:
        return BY_NAME[source.strip().lower()]()
    path, name = None, source.name if isinstance(source, Outline) else "region"
    if isinstance(source, str | bytes | os.PathLike):
        path = Path(os.path.expanduser(os.fsdecode(source)))
        name = clean_name(path.stem)
        if not path.exists():
            raise InputError(f"{path} is no file, nor one of the names square and disk", "region")
    try:
        reading = _from_a_file(path, choices) if path else _from_an_object(source, choices)
        region, notes = _region_of(name, reading)
    except InputError as error:
        raise InputError(f"{path}: {error.cause}" if path else error.cause, "region") from None
    if notes:
        warnings.warn(f"the region{f' {path}' if path else ''}: {some(notes, '; ')}", EnsembleWarning, stacklevel=2)
    return region


def _from_a_file(path: Path, choices: Choices) -> Reading:
    reading = read_file(path, choices)
    if choices.min_area is None or reading.is_sifted:
        return reading
    kept = [trace for trace in reading.traces if not is_smaller(trace, choices.min_area)]
    small = counted(len(reading.traces) - len(kept), "outline")
    return reading._replace(traces=kept).noting(f"left out {small} with an area under {choices.min_area:g}")


def _from_an_object(source: object, choices: Choices) -> Reading:
    parts = source if isinstance(source, list | tuple) and all(map(is_geographic, source)) else [source]
    traces = [trace for part in parts for trace in traces_in(part.polygon if isinstance(part, Outline) else part)]
    if choices.coordinates:
        traces = [
            trace._replace(coordinates="degrees" if choices.coordinates == "degrees" else "flat") for trace in traces
        ]
    system = getattr(source, "crs", None)  # GeoPandas knows
    return Reading(traces, system=system.to_wkt() if system else "")


def _region_of(name: str, reading: Reading) -> tuple[Region, list[str]]:
    """And all that is to be said of it."""
    traces = reading.traces
    if reading.system == SEVERAL_SYSTEMS or len({trace.coordinates == "degrees" for trace in traces}) > 1:
        raise InputError("has layers in different coordinate systems; save the region's own as a file")
    if faults := [trace.fault for trace in traces if trace.fault]:
        raise InputError(faults[0])
    kind: Kind = "flat"
    if traces and traces[0].coordinates == "degrees":
        kind, reading = "degrees", _whole_at_the_date_line(reading)
    elif traces and traces[0].y_down:
        kind = "y_down"
    parts, mended = _united(reading.traces)
    system = reading.system or ("EPSG:4326" if kind == "degrees" else "")
    region = Region(name, _in_order(parts, kind), kind, system)
    limits.check_count(sum(map(len, region.rings)), MOST_CORNERS, "corners")
    if not region.area > 0 or np.ptp(np.vstack(region.walls), axis=0).max() ** 2 > 1 / _LEAST_FILL:
        raise InputError("has no area, or under a millionth of the square about it")
    own_notes = (note for trace in traces for note in trace.notes)
    notes = [note.replace("each outline is projected", "it is projected") for note in (*reading.notes, *own_notes)]
    return region, list(dict.fromkeys([*notes, *mended, *_hairline_note(parts)]))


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


def _hairline_note(parts: Sequence["shapely.Polygon"]) -> list[str]:
    """Fields that were traced one by one seldom share their sides exactly."""
    import shapely

    hair = _HAIR * np.sqrt(shapely.area(parts).sum())
    one, other = shapely.STRtree(parts).query(parts, "dwithin", hair)
    if count := len(set(one[one != other].tolist())):
        return [f"{count:,} of its parts nearly touch, and keep the walls between them"]
    return []


def _united(traces: Sequence[Trace]) -> tuple[list["shapely.Polygon"], list[str]]:
    """Outlines that overlap or share a side become one part. What needs no mending keeps its very corners."""
    import shapely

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
    if shapely.MultiPolygon(polygons).is_valid:
        return polygons, notes
    parts = polygons_in(shapely.union_all(polygons))
    return parts, [*notes, f"its outlines touch or overlap, and together make {counted(len(parts), 'part')}"]


def _in_order(parts: Sequence["shapely.Polygon"], kind: Kind) -> list[np.ndarray]:
    """The same rings, however a file has ordered, started and wound them."""
    ordered = []
    for part in parts:
        outer, *holes = rings_of(part)
        is_upright = kind != "y_down"
        holes = sorted((_wound(hole, not is_upright) for hole in holes), key=lambda ring: ring[:2].tolist())
        ordered.append([_wound(outer, is_upright), *holes])
    return [ring for rings in sorted(ordered, key=lambda rings: rings[0][:2].tolist()) for ring in rings]


def _wound(ring: np.ndarray, anticlockwise: bool) -> np.ndarray:
    """From its leftmost corner, and with none twice in a row."""
    ring = ring[length(edges_of(ring)) > 0]
    if (cross(ring - ring[0], edges_of(ring)).sum() > 0) != anticlockwise:
        ring = ring[::-1]
    return np.roll(ring, -np.lexsort((ring[:, 1], ring[:, 0]))[0], axis=0)
