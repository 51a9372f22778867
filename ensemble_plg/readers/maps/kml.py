"""KML. GDAL's driver is not used, since it drops a placemark's own data, and takes a stray letter for a 0."""

import re
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from ...shapes.features import Feature, Map, left_out_notes
from ...shapes.traces import Id, ids_among
from .. import limits

_NOT_READ = {"NetworkLink": "link", "GroundOverlay": "picture", "Model": "3D model", "Track": "track"}
_AROUND_A_COMMA = re.compile(r"(?<!\s)\s++,\s*|,\s+")
_NUMBER = r"[-+]?(\d++\.?\d*+|\.\d++)([eE][-+]?\d++)?"
_NO_POINT = re.compile(rf"(?<!\S)(?!{_NUMBER},{_NUMBER}(,{_NUMBER})?(?!\S))\S{{1,60}}", re.ASCII)


def read_kml(text: str) -> Map:
    root = _tree(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    placemarks = list(_placemarks(root, ""))
    limits.check_count(len(placemarks), limits.MOST_FEATURES, "features")
    commas = sum((each.text or "").count(",") for each in root.iter("coordinates"))
    limits.check_count(commas // 2, limits.MOST_POINTS, "points")  # each has two at most
    records = [_fields(placemark, folder) for placemark, folder in placemarks]
    ids = ids_among(records) if len(records) > 1 else [Id()]
    features = [
        _feature(placemark)._replace(id=own_id, attributes=record)
        for (placemark, _), record, own_id in zip(placemarks, records, ids, strict=False)
    ]
    unread = Counter(_NOT_READ[each.tag] for each in root.iter() if each.tag in _NOT_READ)
    return Map(features, "degrees", left_out_notes(unread))


def _tree(text: str) -> Element:
    """Without namespaces, which many files use and do not declare."""
    limits.check_xml(text, limits.MOST_KML_ELEMENTS)
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.Parse(text, True)
    return builder.close()


def _placemarks(parent: Element, folder: str) -> Iterator[tuple[Element, str]]:
    """Each with the name of its folder."""
    for child in parent:
        if child.tag == "Placemark":
            yield child, folder
        else:
            yield from _placemarks(child, child.findtext("name", "").strip() if child.tag == "Folder" else folder)


def _fields(placemark: Element, folder: str) -> dict[str, object]:
    usual = {"name": placemark.findtext("name"), "description": placemark.findtext("description"), "folder": folder}
    fields: dict[str, object] = {key: text.strip() for key, text in usual.items() if text}
    extended = {data.get("name", ""): data.findtext("value", "").strip() for data in placemark.iter("Data")}
    extended |= {data.get("name", ""): (data.text or "").strip() for data in placemark.iter("SimpleData")}
    for key, value in extended.items():
        is_taken = fields.get(key, value) != value
        fields[f"data.{key}" if is_taken else key] = value
    return fields


def _feature(placemark: Element) -> Feature:
    polygons = [
        [*polygon.iterfind("outerBoundaryIs/LinearRing"), *polygon.iterfind("innerBoundaryIs/LinearRing")]
        for polygon in placemark.iter("Polygon")
    ]
    in_polygons = {ring for polygon in placemark.iter("Polygon") for ring in polygon.iter()}
    lines = [each for each in placemark.iter() if each.tag in ("LineString", "LinearRing") and each not in in_polygons]
    rings = [[points for ring in own if len(points := _points(ring))] for own in polygons]
    marks = [point.findtext("coordinates", "").split(",") for point in placemark.iter("Point")]
    return Feature([own for own in rings if own], [own for own in map(_points, lines) if len(own)], marks)


def _points(line: Element) -> np.ndarray:
    """Over (point, xyz)."""
    text = _AROUND_A_COMMA.sub(",", line.findtext("coordinates", "")).strip().removesuffix(",")
    if bad := _NO_POINT.search(text):
        raise limits.damaged("KML", f"{bad[0]!r} is not longitude,latitude")
    return np.fromiter((tuple(map(float, f"{point},0".split(",")[:3])) for point in text.split()), (float, 3))
