"""The objects that a rendering shows: what white paint and bare lines stand for."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from ...errors.wording import counted
from ...shapes.mending import polygons_in
from ..colours import colour_name
from .figures import Figure
from .proposals import is_rectangle
from .rendering import Rendering

_MOST = 0.5  # of a piece's area
_LINE = 44  # perimeter squared over area: about ten times as long as it is wide
_PEN_LINE = 0.15  # of the painted area: any less ink is the edge of a white body
_PINHOLE = 1e-3  # of the area
_CLOSED = 0.85  # of a figure's boundary must be drawn, for it to be a closed line


class Seen(NamedTuple):
    pieces: list[Any]
    pixel: float
    notes: list[str]


def silhouettes(whole: Rendering, fills: Rendering | None, figures: list[Figure], ground: int) -> Seen:
    """Each painted piece is an object. `fills` is the same rendering without strokes, if there are any."""
    painted, notes = _less_erasures(whole, figures, ground)
    if fills is None:
        return Seen(painted, whole.pixel, notes)
    filled = shapely.STRtree(fills.paint())
    bare = shapely.STRtree([each.region for each in figures if each.fill is None])
    pieces, insides, lines = [], [], 0
    for piece in painted:
        if _area_shared(piece, filled) > _MOST * piece.area:
            pieces.append(piece)
        elif inside := _enclosed(piece, bare, filled, whole.pixel):
            insides.append(inside)
        elif piece.length**2 > _LINE * piece.area and not _area_shared(piece, filled):
            lines += 1
        else:
            pieces.append(piece)
    if lines:
        notes.append(f"left out {counted(lines, 'stroke')} around no object, such as open lines and frames")
    if insides:
        notes.append(f"filled the inside of {counted(len(insides), 'closed line')}")
        pieces = polygons_in(shapely.union_all(pieces + insides))
    return Seen(pieces, whole.pixel, notes)


def without_pinholes(polygon: Any) -> Any:
    """Seams between figures leave holes that nobody drew."""
    holes = shapely.get_rings(polygon)[1:]
    return shapely.Polygon(
        polygon.exterior, list(holes[shapely.area(shapely.polygons(holes)) > _PINHOLE * polygon.area])
    )


def _area_shared(piece: Any, others: Any) -> float:
    near = others.geometries[others.query(piece, predicate="intersects")]
    return float(shapely.area(shapely.intersection(near, piece)).sum())


def _less_erasures(whole: Rendering, figures: list[Figure], ground: int) -> tuple[list[Any], list[str]]:
    """Beside a single ink, the background's colour may rub out. Among several, it is one more colour. With notes."""
    painted = whole.paint()
    if not any(ground in (each.fill, each.stroke) for each in figures):
        return painted, []
    inked = shapely.STRtree(whole.ink(ground))
    points = shapely.STRtree([each.region.point_on_surface() for each in figures])
    pieces, erased, kept = [], 0, 0
    for piece in painted:
        own = [figures[place] for place in np.sort(points.query(piece, predicate="contains"))]
        ink = list(inked.geometries[inked.query(piece, predicate="intersects")])
        if not ink and len(inked.geometries):  # it cannot be seen, and something else can
            erased += 1
        elif not (ink and any(ground in (each.fill, each.stroke) for each in own)):
            pieces.append(piece)
        elif _rubs_out(piece, ink, own, ground):
            pieces += ink
            erased += 1
        else:
            pieces.append(piece)
            kept += 1
    paint, notes = f"paint of the background's colour, {colour_name(ground)},", []
    if erased:
        notes.append(f"took {paint} as no part of {counted(erased, 'shape')}")
    if kept:
        notes.append(f"took {paint} as part of {counted(kept, 'silhouette')}")
    return pieces, notes


def _rubs_out(piece: Any, ink: list[Any], figures: list[Figure], ground: int) -> bool:
    """Whether the background's colour in this piece is an eraser or a backing, and not a body with ink around it."""
    inks = {colour for each in figures for colour in (each.fill, each.stroke)} - {None, ground}
    if len(inks) != 1 or any(each.fill == ground and each.stroke in inks for each in figures):
        return False
    is_beneath = figures[0].fill == ground
    is_a_backing = shapely.MultiPolygon(ink).convex_hull.area < _MOST * piece.area
    return bool(is_a_backing or shapely.area(ink).sum() > (_MOST if is_beneath else _PEN_LINE) * piece.area)


def _enclosed(line: Any, bare: Any, filled: Any, pixel: float) -> Any | None:
    """A closed line with its inside; None if it encloses nothing, or is a frame around other shapes."""
    holes = [shapely.Polygon(ring) for ring in without_pinholes(line).interiors]
    has_contents = any(len(shapes.query(hole, predicate="contains")) for hole in holes for shapes in (filled, bare))
    if has_contents and all(map(is_rectangle, holes)):
        return None
    # The figures know of a small gap in a line, and of a hole that is drawn as a second line.
    near = bare.geometries[bare.query(line, predicate="intersects")]
    roomy = line.buffer(pixel, quad_segs=1) if len(near) else line
    closed = [each for each in near if _is_drawn_by(each, roomy)]
    if closed:
        gaps = shapely.union_all([shapely.Polygon(ring) for each in polygons_in(closed) for ring in each.interiors])
        return shapely.union_all([shapely.Polygon(line.exterior).difference(gaps), line, *closed])
    return shapely.Polygon(line.exterior) if holes else None


def _is_drawn_by(region: Any, line: Any) -> bool:
    rings = shapely.get_rings(polygons_in(region))
    return bool((shapely.length(shapely.intersection(rings, line)) > _CLOSED * shapely.length(rings)).any())
