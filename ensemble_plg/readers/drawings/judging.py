"""Exact corners where they agree with the rendering, and a trace of the rendering where they do not."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...errors.wording import counted
from ...shapes.mending import polygons_in
from .figures import Figure
from .likeness import are_alike
from .proposals import Proposal
from .silhouettes import Seen, without_pinholes

_ROOM = 3  # pixels by which a figure may stand out of a piece, and still lie within it
_TOO_SMALL = 6  # pixels across: the rendering shows only that such a piece is there
_THIN_STROKE = 0.1  # of the area: a stroke that adds more is part of the shape
_HAIRLINE = 0.02  # of the area: a stroke that adds less needs no note
_HOLLOW = 0.6  # of what it surrounds, or of half its convex hull: a piece with less area may be line work
_THIN = 150  # perimeter squared over area: bands some 35 times as long as they are wide


class Judged(NamedTuple):
    polygon: Any
    place: int  # among the proposals; past them all if it has none
    id: str  # none if no proposal stands for it, specks aside
    is_exact: bool
    notes: tuple[str, ...] = ()


def judged(seen: Seen, proposals: list[Proposal], figures: list[Figure]) -> tuple[list[Judged], int]:
    """An outline for each piece that is seen, or several where shapes only touch; and how many proposals are unseen."""
    tree = shapely.STRtree(seen.pieces)
    under = [_pieces_under(each.polygon, tree) for each in proposals]
    places_in = defaultdict(list)
    for place, indices in enumerate(under):
        if indices:
            places_in[indices[0]].append(place)
    found: list[Judged] = []
    to_trace = set(range(len(seen.pieces)))
    for index, places in places_in.items():
        # A neck thinner than a pixel leaves a further piece, which has no proposal of its own.
        spanned = {index} | {other for place in places for other in under[place] if other not in places_in}
        whole = shapely.MultiPolygon([seen.pieces[each] for each in spanned])
        shapely.prepare(whole)
        own = [proposals[place] for place in places]
        if _is_one_illustration(own) or not _agree(whole, own, seen.pixel):
            continue
        to_trace -= spanned
        notes = _exact_notes(whole, own, seen.pixel)
        for place in places:
            polygon, filled = _with_true_holes(proposals[place], whole)
            found.append(Judged(polygon, place, proposals[place].id, True, notes + filled + _thinness_notes(polygon)))

    fills = shapely.STRtree([each.region for each in figures if each.fill is not None])
    for index in to_trace:
        polygon, notes = _as_rendered(seen.pieces[index], fills, seen.pixel)
        places = places_in.get(index, [])
        own_id = next((proposals[place].id for place in places if proposals[place].id), "")
        found.append(Judged(polygon, min(places, default=len(proposals)), own_id, False, notes))
    unseen = sum(1 for each, indices in zip(proposals, under, strict=True) if each.id and not indices)
    return sorted(found, key=lambda each: (each.place, each.polygon.bounds[1::-1])), unseen


def _pieces_under(polygon: Any, pieces: Any) -> list[int]:
    """Their places in the tree, from the one that it shares most with."""
    near = pieces.query(polygon, predicate="intersects")
    if len(near) > 1:
        near = near[np.argsort(-shapely.area(shapely.intersection(pieces.geometries[near], polygon)))]
    return near.tolist()


def _figures_of(proposals: list[Proposal]) -> list[Figure]:
    groups = {id(each.figures): each.figures for each in proposals}
    return [figure for group in groups.values() for figure in group]


def _is_one_illustration(touching: list[Proposal]) -> bool:
    """Patches of several colours make one silhouette, unless each is named or outlined by itself, as on a map."""
    sizeable = [each for each in touching if each.id]
    figures = _figures_of(sizeable)
    if len(sizeable) < 2 or len({each.fill for each in figures}) == 1:
        return False
    are_single = all(len(each.figures) == 1 for each in sizeable)
    return not (are_single and all(each.id or each.stroke is not None for each in figures))


def _agree(piece: Any, proposals: list[Proposal], pixel: float) -> bool:
    exact, figures = [each.polygon for each in proposals], _figures_of(proposals)
    area = shapely.area(exact).sum()
    if max(piece.envelope.area, area) < (_TOO_SMALL * pixel) ** 2:
        return True
    is_a_line = all(each.fill is None for each in figures)  # then its middle is meant, however thick the pen
    if not is_a_line and abs(piece.area - area) > _THIN_STROKE * area + pixel * piece.length:
        return False
    return are_alike(piece, exact, pixel, max(each.stroke_width for each in figures) / 2)


def _with_true_holes(proposal: Proposal, piece: Any) -> tuple[Any, tuple[str, ...]]:
    """In an illustration of several colours, a hole that does not show is a highlight or a seam; and a note."""
    holes = shapely.get_rings(proposal.polygon)[1:]
    are_painted = shapely.contains(piece, shapely.point_on_surface(shapely.polygons(holes)))
    if len({each.fill for each in proposal.figures}) == 1 or not are_painted.any():
        return proposal.polygon, ()
    solid = without_pinholes(shapely.Polygon(proposal.polygon.exterior, list(holes[~are_painted])))
    return solid, (f"filled {counted(len(holes) - len(solid.interiors), 'highlight')}",)


def _exact_notes(piece: Any, proposals: list[Proposal], pixel: float) -> tuple[str, ...]:
    figures, notes = _figures_of(proposals), []
    sizeable = sum(1 for each in proposals if each.id)
    area, length = sum(each.polygon.area for each in proposals), sum(each.polygon.length for each in proposals)
    if sizeable > 1:
        notes.append("it touches another shape without overlapping it, so the two are kept apart")
    elif len({each.fill for each in figures}) > 1:
        notes.append("it is the silhouette of shapes in several colours")
    is_stroked = any(each.fill is not None and each.stroke is not None for each in figures)
    if sizeable == 1 and is_stroked and piece.area - area > _HAIRLINE * area + pixel * length / 4:
        notes.append(f"it follows the middle of its stroke, whose outer half would add {piece.area / area - 1:.0%}")
    return tuple(notes)


def _thinness_notes(polygon: Any) -> tuple[str, ...]:
    """Some programs save a pen's line as a thin filled shape."""
    is_hollow = polygon.area < _HOLLOW * max(shapely.Polygon(polygon.exterior).area, polygon.convex_hull.area / 2)
    if is_hollow and polygon.length**2 > _THIN * polygon.area:
        return ("it is only thin bands of paint; if they are meant as the lines around an object, fill that first",)
    return ()


def _as_rendered(piece: Any, fills: Any, pixel: float) -> tuple[Any, tuple[str, ...]]:
    """The filled figures within the piece may still make it up exactly."""
    solid = without_pinholes(piece)
    roomy = solid.simplify(pixel).buffer(_ROOM * pixel, quad_segs=1)
    within = fills.geometries[fills.query(roomy, predicate="contains")]
    parts = polygons_in(shapely.union_all(within))
    notes = ["it is traced from the rendering, as its paths alone give another shape"]
    if len(parts) == 1 and are_alike(solid, [without_pinholes(parts[0])], pixel):
        solid = without_pinholes(parts[0])
        notes = [f"it is the silhouette of {len(within):,} shapes"] if len(within) > 1 else []
    if (filled := len(piece.interiors) - len(solid.interiors)) > 0:
        notes.append(f"filled {counted(filled, 'pinhole')}")
    return solid, (*notes, *_thinness_notes(solid))
