"""What became of the shapes that a drawing marks as objects, by an id or a stroke."""

from typing import Any

import numpy as np
import shapely

from ...shapes.traces import Trace, are_mostly_distinct
from .figures import Figure

_MOSTLY = 0.9  # of a figure lies within the outline that it is part of


def with_marked_shapes(traces: list[Trace], polygons: list[Any], figures: list[Figure]) -> list[Trace]:
    """A trace that is numbered still answers to its shape's id, and one that merges several says so."""
    marked = [each for each in figures if each.id or each.stroke is not None]
    tree = shapely.STRtree([each.region for each in marked])
    within = [[marked[place] for place in _mostly_within(polygon, tree)] for polygon in polygons]
    own_ids = [own[0].id if own else "" for own in within]
    are_named = any(trace.id and not trace.id.isdigit() for trace in traces)
    if are_named or not are_mostly_distinct(own_ids):  # the copies of a symbol share its id
        own_ids = [""] * len(traces)
    return [
        trace._replace(notes=trace.notes + _merging_notes(len(own)), own_id=own_id)
        for trace, own, own_id in zip(traces, within, own_ids, strict=True)
    ]


def _mostly_within(polygon: Any, regions: Any) -> list[int]:
    """Their places in the tree, in order."""
    shapely.prepare(polygon)
    near = np.sort(regions.query(polygon, predicate="intersects"))
    are_within = shapely.covers(polygon, regions.geometries[near])
    astride = regions.geometries[near[~are_within]]
    are_within[~are_within] = shapely.area(shapely.intersection(astride, polygon)) > _MOSTLY * shapely.area(astride)
    return list(near[are_within])


def _merging_notes(count: int) -> tuple[str, ...]:
    if count < 2:
        return ()
    merged = f"it merges {count:,} shapes with ids or strokes of their own, which overlap or lie in one another"
    return (f"{merged}; to read each, save them apart",)
