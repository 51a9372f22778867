"""SVG drawings: the pieces that stand out from the ground."""

import io
import re
import warnings
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely
import svgelements as svg
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ..errors import InputError
from ..shapes.traces import Trace, numbered
from . import limits
from .reading import Choices, Reading
from .regions import SPECK, filled, nearly_closes, specks_note, traces_without_specks

_MOST_ELEMENTS = 100_000
_POINTS_A_CURVE = 32
_FLATNESS = 2e-4  # of a path's extent
_PAGE = 0.9  # a rectangle that covers this much of the page is its ground
_NOT_DRAWN = ("mask", "marker", "symbol", "clipPath", "pattern")
_NOT_SHAPES = ("image", "text", "foreignObject", "metadata", "script")


class _Painted(NamedTuple):
    region: Any
    fill: str | None  # the colour
    has_stroke: bool
    id: str


def read_drawing(text: str, choices: Choices) -> Reading:
    return Reading(_traces_in(text))


def _traces_in(text: str) -> list[Trace]:
    text = re.sub(r"^<\?xml[^>]*>", "", text)  # it is decoded already
    limits.check_xml(text, _MOST_ELEMENTS)
    with limits.parsing("an SVG"), warnings.catch_warnings(action="ignore"):
        root = ElementTree.fromstring(text)
        has_picture = any(_tag(element) == "image" for element in root.iter())
        _check_copies(root)
        _keep_to_shapes(root)
        drawing = svg.SVG.parse(io.BytesIO(ElementTree.tostring(root)), reify=False, on_error="raise")
        shapes = [each for each in drawing.elements() if isinstance(each, svg.Shape)]
        traces = _traces(_figures([each for shape in shapes if (each := _painted(shape))], drawing))
    if not traces and has_picture:
        raise InputError("holds no closed shape, only a picture; give the picture's own file")
    notes = ("clipping and masks are not applied",) * _is_cut(root)
    return [trace._replace(notes=trace.notes + notes) for trace in traces]


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _is_cut(root: ElementTree.Element) -> bool:
    """Plotting programs clip everything to rectangles, which cut nothing."""
    cutters = [element for element in root.iter() if element.get("data-was") in ("mask", "clipPath")]
    return any(_tag(child) != "rect" for cutter in cutters for child in cutter)


def _check_copies(root: ElementTree.Element) -> None:
    """Count elements and points as they will be once each <use> is replaced by what it names."""
    by_id = {element.get("id"): element for element in root.iter()}
    sizes: dict[ElementTree.Element, np.ndarray] = {}

    def size(element: ElementTree.Element, depth: int) -> np.ndarray:
        limits.check_count(depth, limits.MOST_NESTING, "levels of nesting")
        if element not in sizes:
            links = [value[1:] for key, value in element.items() if key.endswith("href") and _tag(element) == "use"]
            own = np.array([1, sum(map(len, element.attrib.values())) // 10])
            parts = [*element, *(by_id[link] for link in links if link in by_id)]
            sizes[element] = own + sum(size(part, depth + 1) for part in parts)
            limits.check_count(sizes[element][0], _MOST_ELEMENTS, "XML elements, with its copies")
            limits.check_count(sizes[element][1], limits.MOST_POINTS // 3, "points of paths")
        return sizes[element]

    size(root, 0)


def _keep_to_shapes(root: ElementTree.Element) -> None:
    """What only serves other elements goes into <defs>, where a <use> still finds it. Links to files go."""
    for parent in list(root.iter()):
        for place, child in reversed(list(enumerate(parent))):
            if _tag(child) in _NOT_SHAPES:
                del parent[place]
            elif _tag(child) in _NOT_DRAWN:
                child.set("data-was", _tag(child))
                child.tag, parent[place] = "g", ElementTree.Element("defs")
                parent[place].append(child)


def _painted(shape: Any) -> _Painted | None:
    values = shape.values
    if values.get("visibility") in ("hidden", "collapse") or str(values.get("opacity")).strip() in ("0", "0.0"):
        return None

    def shows(colour: Any) -> bool:
        return colour is not None and colour.value is not None and colour.alpha > 0

    paths = _paths(shape)
    if not shows(shape.fill):
        paths = [path for path in paths if nearly_closes(path)]
    region = filled(paths, values.get("fill-rule") == "evenodd" or not shows(shape.fill))
    if not (region.area and (shows(shape.fill) or shows(shape.stroke))):
        return None
    return _Painted(region, shape.fill.hexrgb if shows(shape.fill) else None, shows(shape.stroke), shape.id or "")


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
        flat += [points] * (len(points) >= 3)
    return flat


def _figures(painted: list[_Painted], drawing: Any) -> list[_Painted]:
    """Without the ground, and less what is painted over them in its colour. Failing filled shapes, closed lines."""
    ground = "#ffffff"
    while len(painted) > 1 and _is_page(painted[0].region, drawing):
        ground, painted = painted[0].fill or ground, painted[1:]
    figures = [k for k, each in enumerate(painted) if each.fill not in (None, ground)]
    if not figures:
        return [each for each in painted if each.has_stroke and not _is_page(each.region, drawing)] or painted
    tree, cut = shapely.STRtree([each.region for each in painted]), []
    for k in figures:
        over = [painted[j].region for j in tree.query(painted[k].region) if j > k and painted[j].fill == ground]
        cut.append(
            painted[k]._replace(region=painted[k].region.difference(shapely.union_all(over))) if over else painted[k]
        )
    return [each for each in cut if each.region.area]


def _is_page(region: Any, drawing: Any) -> bool:
    return bool(region.area > 0.98 * region.envelope.area and region.area >= _PAGE * drawing.width * drawing.height)


def _traces(figures: list[_Painted]) -> list[Trace]:
    """Figures that overlap are one silhouette; those that only touch are not."""
    limits.check_count(len(figures), limits.MOST_OUTLINES, "outlines")
    if not figures:
        return []
    regions = np.array([each.region for each in figures])
    tree, pairs = shapely.STRtree(regions), []
    for k, region in enumerate(regions):
        pairs += [(k, j) for j in tree.query(region) if j <= k]
        limits.check_count(len(pairs), 10 * limits.MOST_OUTLINES, "pairs of overlapping shapes")
    one, other = np.array(pairs).T
    shared = shapely.area(shapely.intersection(regions[one], regions[other]))
    overlap = shared > 1e-3 * np.minimum(shapely.area(regions[one]), shapely.area(regions[other]))
    count, groups = connected_components(
        coo_matrix((overlap[overlap], (one[overlap], other[overlap])), (len(regions),) * 2)
    )
    wholes = [(figures[np.argmax(groups == k)].id, shapely.union_all(regions[groups == k])) for k in range(count)]
    largest = max(region.area for _, region in wholes)
    kept = [(own_id, region) for own_id, region in wholes if region.area >= SPECK**2 * largest]
    traces = [trace for own_id, region in kept for trace in numbered(traces_without_specks(region), own_id)]
    return [trace._replace(notes=trace.notes + specks_note(count - len(kept))) for trace in traces]
