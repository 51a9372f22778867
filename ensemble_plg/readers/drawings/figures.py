"""The shapes of a drawing with their exact corners, as svgelements reads them. The rendering has the last word."""

import copy
import io
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import shapely
import svgelements as svg

from ...errors import InputError
from ...shapes.lines import nearly_closes
from .. import limits
from ..filling import filled
from .document import tag_of

_POINTS_A_CURVE = 32
_FLATNESS = 2e-4  # of a path's extent
_NOT_DRAWN = ("mask", "marker", "symbol", "clipPath", "pattern")
_PLACE = "data-place"


class Figure(NamedTuple):
    region: Any
    fill: int | None  # the colour, packed
    stroke: int | None
    stroke_width: float  # 0 without a stroke
    id: str
    element: Element
    scale: float  # from the element's own units to those of the page
    shift: float  # likewise


def figures_in(root: Element) -> tuple[list[Figure], bool]:
    """All that has an area and is painted, in the order of painting; and whether the whole file was understood."""
    elements, own = list(root.iter()), copy.deepcopy(root)
    for place, element in enumerate(own.iter()):
        element.set(_PLACE, str(place))
    _hide_definitions(own)
    for on_error in ("raise", "ignore"):
        try:
            shapes = [each for each in svg_of(own, on_error).elements() if isinstance(each, svg.Shape)]
            figures = [_figure(shape, elements[int(shape.values[_PLACE])]) for shape in shapes]
            return [each for each in figures if each], on_error == "raise"
        except (InputError, MemoryError):
            raise
        except Exception:  # it raises all manner of errors, on files that the renderer draws
            continue
    return [], False


def svg_of(root: Element, on_error: str) -> Any:
    """The drawing as svgelements has it."""
    return svg.SVG.parse(io.BytesIO(ElementTree.tostring(root)), reify=False, on_error=on_error)


def _hide_definitions(root: Element) -> None:
    """What only serves other elements goes into <defs>, where a <use> still finds it."""
    for parent in list(root.iter()):
        for place, child in enumerate(parent):
            if tag_of(child) in _NOT_DRAWN:
                child.tag = "g"
                parent[place] = Element("defs")
                parent[place].append(child)


def _figure(shape: Any, element: Element) -> Figure | None:
    values = shape.values
    if values.get("visibility") in ("hidden", "collapse") or str(values.get("opacity")).strip() in ("0", "0.0"):
        return None
    fill, stroke = _colour(shape.fill), _colour(shape.stroke)
    if fill is None and stroke is None:
        return None
    paths = _paths(shape)
    if fill is None:
        paths = [path for path in paths if nearly_closes(path)]
    try:
        region = filled(paths, values.get("fill-rule") == "evenodd" or fill is None)
    except InputError:  # too many crossings to work out, so it is left to the renderer
        return None
    if not 0 < region.area < np.inf:
        return None
    width = shape.implicit_stroke_width if stroke is not None else 0.0
    if not isinstance(width, float):  # in units that it cannot work out
        width = 0.0
    matrix = shape.transform
    scale, shift = abs(matrix.determinant) ** 0.5, max(abs(matrix.e), abs(matrix.f))
    return Figure(region, fill, stroke, width, shape.id or "", element, scale, shift)


def _colour(paint: Any) -> int | None:
    return paint.rgb if paint is not None and paint.value is not None and paint.alpha > 0 else None


def _paths(shape: Any) -> list[np.ndarray]:
    """Curves are cut into straight sides before the transform, which may shear them."""
    paths: list[list[np.ndarray]] = []
    steps, is_closed = np.linspace(0, 1, _POINTS_A_CURVE + 1)[1:], True
    for segment in shape.segments(transformed=False):
        if isinstance(segment, svg.Move) or is_closed:
            paths.append([np.array([tuple(segment.end if isinstance(segment, svg.Move) else segment.start)])])
        if not isinstance(segment, svg.Move):
            paths[-1].append(
                np.array([tuple(segment.end)] if isinstance(segment, svg.Linear) else segment.npoint(steps))
            )
        is_closed = isinstance(segment, svg.Close)
    limits.check_count(sum(len(piece) for path in paths for piece in path), limits.MOST_POINTS, "points")
    matrix, flat = shape.transform, []
    for path in paths:
        points = np.vstack(path).astype(float) @ [[matrix.a, matrix.b], [matrix.c, matrix.d]] + [matrix.e, matrix.f]
        if len(points) > len(path):  # it has curves
            line = shapely.simplify(shapely.LineString(points), _FLATNESS * np.ptp(points, axis=0).max(), False)
            points = shapely.get_coordinates(line)
        if len(points) >= 3:
            flat.append(points)
    return flat
