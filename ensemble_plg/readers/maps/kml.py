"""KML, as Google Earth and mapping programs write it.

GDAL's driver drops a placemark's own data, and passes over what it does not expect without a word. So the fields are
taken here, and it is given a plain list of the geometries, each under the number of its placemark.
"""

import re
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, tostring
from xml.parsers import expat

from ...errors.wording import counted
from ...shapes.features import Feature, traces_of
from ...shapes.traces import Id, ids_among
from .. import limits
from ..reading import Reading
from .gdal import read_layers

_NOT_READ = {"NetworkLink": "link", "GroundOverlay": "picture", "Model": "3D model", "Track": "track"}
_AROUND_A_COMMA = re.compile(r"(?<!\s)\s++,\s*|,\s+")
_NUMBER = r"[-+]?(\d++\.?\d*+|\.\d++)([eE][-+]?\d++)?"
_NO_POINT = re.compile(rf"(?<!\S)(?!{_NUMBER},{_NUMBER}(,{_NUMBER})?(?!\S))\S{{1,60}}", re.ASCII)


def read_kml(text: str) -> Reading:
    root = _tree(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    placemarks = list(_placemarks(root, ""))
    limits.check_count(len(placemarks), limits.MOST_FEATURES, "features")
    commas = sum((each.text or "").count(",") for each in root.iter("coordinates"))
    limits.check_count(commas // 2, limits.MOST_POINTS, "points")  # each has two at most
    layers, complaints = read_layers(_plain_list([placemark for placemark, _ in placemarks]), "KML")

    parts: list[list[Feature]] = [[] for _ in placemarks]
    for feature in (each for layer in layers for each in layer.features):
        parts[int(str(feature.attributes["Name"]))].append(feature)
    records = [_fields(placemark, folder) for placemark, folder in placemarks]
    ids = ids_among(records) if len(records) > 1 else [Id()]
    features = [
        Feature(
            polygons=[rings for part in parts[k] for rings in part.polygons],
            lines=[line for part in parts[k] for line in part.lines],
            points=len(placemark.findall(".//Point")),
            attributes=records[k],
        ).called(ids[k])
        for k, (placemark, _) in enumerate(placemarks)
    ]
    traces, notes = traces_of(features, "degrees")
    unread = Counter(_NOT_READ[each.tag] for each in root.iter() if each.tag in _NOT_READ)
    others = [f"left out {counted(count, kind)}" for kind, count in unread.items()]
    return Reading(traces, (*notes, *others, *complaints))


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


def _plain_list(placemarks: list[Element]) -> bytes:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    for number, placemark in enumerate(placemarks):
        for geometry in _geometries(placemark):
            entry = SubElement(document, "Placemark")
            SubElement(entry, "name").text = str(number)
            entry.append(geometry)
    limits.check_count(len(document), limits.MOST_FEATURES, "features")
    return tostring(root, encoding="utf-8", xml_declaration=True)


def _geometries(parent: Element) -> Iterator[Element]:
    for child in parent:
        if child.tag in ("LineString", "LinearRing"):
            yield _line("LineString", child)
        elif child.tag == "Polygon":
            polygon = Element("Polygon")
            for side in ("outerBoundaryIs", "innerBoundaryIs"):
                for ring in child.iterfind(f"{side}/LinearRing"):  # GDAL would take only one ring from each
                    SubElement(polygon, side).append(_line("LinearRing", ring))
            yield polygon
        else:
            yield from _geometries(child)


def _line(kind: str, given: Element) -> Element:
    """GDAL would read a stray space or letter as a coordinate of 0."""
    text = _AROUND_A_COMMA.sub(",", given.findtext("coordinates", "")).strip().removesuffix(",")
    if bad := _NO_POINT.search(text):
        raise limits.damaged("KML", f"{bad[0]!r} is not longitude,latitude")
    line = Element(kind)
    SubElement(line, "coordinates").text = text
    return line
