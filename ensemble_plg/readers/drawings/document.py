"""The XML of a drawing, made safe for the parser and the renderer."""

import re
from collections import Counter
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ...errors import InputError
from .. import limits

SVG = "{http://www.w3.org/2000/svg}"
_MOST_ELEMENTS = 100_000
_LEFT_OUT = {"text": "text", "image": "embedded picture", "foreignObject": "foreign object", "filter": "filter"}
_UNSEEN = ("metadata", "script", "feImage")


def parsed(text: str) -> tuple[Element, Counter[str]]:
    """The root, without anything that names another file or is no shape; and a count of what went, by kind."""
    text = re.sub(r"^<\?xml[^>]*>", "", text)  # it is decoded already
    limits.check_xml(text, _MOST_ELEMENTS)
    with limits.parsing("an SVG"):
        root = next((each for each in ElementTree.fromstring(text).iter() if tag_of(each) == "svg"), None)
    if root is None:
        raise InputError("is XML, but holds no SVG drawing")
    root.tail = None
    _check_copies(root)
    left_out: Counter[str] = Counter()
    _keep_to_shapes(root, left_out)
    return root, left_out


def tag_of(element: Element) -> str:
    """Without its namespace."""
    return element.tag.rpartition("}")[2]


def _links(element: Element) -> list[str]:
    return [value.strip() for key, value in element.items() if key.endswith("href") and tag_of(element) == "use"]


def _check_copies(root: Element) -> None:
    """Count elements and points as they will be once each <use> is replaced by what it names."""
    by_id = {element.get("id"): element for element in root.iter()}
    sizes: dict[Element, np.ndarray] = {}

    def size(element: Element, depth: int) -> np.ndarray:
        limits.check_count(depth, limits.MOST_NESTING, "levels of nesting")
        if element not in sizes:
            own = np.array([1, sum(map(len, element.attrib.values())) // 10])
            parts = [*element, *(by_id[link[1:]] for link in _links(element) if link[1:] in by_id)]
            sizes[element] = own + sum(size(part, depth + 1) for part in parts)
            limits.check_count(sizes[element][0], _MOST_ELEMENTS, "XML elements, with its copies")
            limits.check_count(sizes[element][1], limits.MOST_POINTS // 3, "points of paths")
        return sizes[element]

    size(root, 0)


def _keep_to_shapes(element: Element, left_out: Counter[str]) -> None:
    """Pictures are all that the renderer would open a file for. Filters only blur and shade what is there."""
    if not element.tag.startswith("{"):
        element.tag = SVG + element.tag
    element.attrib.pop("filter", None)
    if "style" in element.attrib:
        element.set("style", _without_filters(element.attrib["style"]))
    if tag_of(element) == "style":
        element.text = _without_filters(element.text or "")
    kept = []
    for child in element:
        if tag_of(child) in _LEFT_OUT:
            left_out[_LEFT_OUT[tag_of(child)]] += 1
        elif any(not link.startswith("#") for link in _links(child)):
            left_out["linked file"] += 1
        elif tag_of(child) not in _UNSEEN:
            _keep_to_shapes(child, left_out)
            kept.append(child)
    element[:] = kept


def _without_filters(style: str) -> str:
    """The property gets a name that means nothing, since a shape whose filter is missing is not drawn."""
    return re.sub(r"(?<![\w.#-])filter(?=\s*:)", "unused", style)
