"""DXF drawings: the closed figures that their lines, arcs and fills make."""

import re

import numpy as np
import shapely

from ...errors.wording import counted
from ...shapes.features import Feature, traces_of
from ...shapes.mending import MOST_CHANGE
from ...shapes.traces import Id, Trace, numbered, usable_points
from .. import limits
from ..holes import nested
from ..reading import Reading
from .dxf_entities import only_figures
from .gdal import read_layers

_TRANSPARENT = re.compile(r"c:#[0-9a-f]{6}00\b", re.I)  # GDAL's style for a layer that is off or frozen


def read_dxf(raw: bytes) -> Reading:
    drawing, unread = only_figures(raw)
    layers, complaints = read_layers(drawing, "DXF", "SELECT Layer, PaperSpace, OGR_STYLE FROM entities")
    shown = [each for each in layers[""] if (each.lines or each.polygons) and _is_shown(each)]
    features = [each._replace(attributes={"layer": _unescaped(each.attributes["Layer"])}) for each in shown]
    lines = _each_line_once(features)
    loops, notes = traces_of(lines)
    fills, _ = traces_of([each._replace(lines=()) for each in features if each.polygons])
    limits.check_count(len(loops) + len(fills), limits.MOST_OUTLINES, "outlines")
    figures, nesting_notes = _with_holes(loops)

    if hidden := sum(not _is_shown(each) for each in layers[""]):
        notes = (*notes, f"left out {counted(hidden, 'hidden line')}, on paper or on layers that are off")
    if unread:
        notes = (*notes, "left out " + ", ".join(f"{count:,} {kind}" for kind, count in unread.most_common()))
    traces = [*figures, *_without_a_border(fills, loops)]
    return Reading(numbered(traces, Id()), (*nesting_notes, *notes, *complaints))


def _unescaped(name: object) -> str:
    return re.sub(r"\\U\+([0-9A-Fa-f]{4})", lambda letter: chr(int(letter[1], 16)), str(name))


def _is_shown(feature: Feature) -> bool:
    return not feature.attributes["PaperSpace"] and not _TRANSPARENT.search(str(feature.attributes["OGR_STYLE"]))


def _each_line_once(features: list[Feature]) -> list[Feature]:
    """A line that is drawn twice, or that has no length, would make a junction of its ends."""
    once: dict[bytes, Feature] = {}
    for feature in features:
        for line in feature.lines:
            if np.any(line[:, :2] != line[0, :2]):
                either_way = min(line.tobytes(), line[::-1].tobytes())
                once.setdefault(either_way, feature._replace(polygons=(), lines=[line]))
    return list(once.values())


def _areas(traces: list[Trace]) -> np.ndarray:
    outers = [usable_points(trace.rings[0]) for trace in traces]
    return np.array([shapely.Polygon(ring if len(ring) >= 3 else None) for ring in outers], object)


def _with_holes(loops: list[Trace]) -> tuple[list[Trace], tuple[str, ...]]:
    """As in a part that is to be cut: a closed line is a hole in the one around it, if they share a layer."""
    rings, layers = [usable_points(loop.rings[0]) for loop in loops], [loop.attributes for loop in loops]
    figures, inside_others = nested(rings, holds=shapely.contains_properly, layers=layers)
    notes = []
    if holes := len(loops) - len(figures):
        notes.append(f"took {counted(holes, 'closed line')} inside another for holes; on another layer they are not")
    if inside_others:
        notes.append(
            f"took {counted(inside_others, 'closed line')} inside one of another layer for outlines, not holes"
        )
    return [loops[k]._replace(rings=[*loops[k].rings, *own[1:]]) for k, own in figures.items()], tuple(notes)


def _without_a_border(fills: list[Trace], loops: list[Trace]) -> list[Trace]:
    """A fill within a closed line is the same figure again."""
    borders, filled = _areas(loops), _areas(fills)
    tree = shapely.STRtree(borders)

    def has_border(area: shapely.Polygon) -> bool:
        near = borders[tree.query(area)]
        slack = MOST_CHANGE * np.sqrt(area.area)
        has_its_box = (abs(shapely.bounds(near) - area.bounds) <= slack).all(axis=1)
        return bool(np.any(has_its_box & (abs(shapely.area(near) - area.area) <= MOST_CHANGE * area.area)))

    return [fill for fill, area in zip(fills, filled, strict=True) if not has_border(area)]
