"""The page of a drawing, and making the drawing ready for the renderer."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import shapely
import svgelements as svg

from .figures import Figure, svg_of
from .rendering import PIXELS, Window

_DEFAULT_SIDE = 1000  # that svgelements gives a drawing without a size
_MOST_SHIFT = 2000  # times a drawing's extent: the renderer has 7 digits, and needs half of them for its pixels


class Page(NamedTuple):
    """In the units of the figures."""

    window: Window
    area: float  # of its view box, which may be less than the whole


def page_of(root: Element) -> Page | None:
    """None if the drawing states no size. A size that svgelements cannot work out, such as 1em, is taken off."""
    for faulty in ((), ("width", "height", "x", "y"), ("viewBox",)):
        for name in faulty:
            root.attrib.pop(name, None)
        try:
            return _stated_page(root)
        except (ArithmeticError, AttributeError, TypeError, ValueError):
            continue
    return None


def _stated_page(root: Element) -> Page | None:
    empty = svg_of(Element(root.tag, root.attrib), "raise")
    if not all(isinstance(side, int | float) and 0 < side < np.inf for side in (empty.width, empty.height)):
        raise ValueError("no size")
    area = empty.width * empty.height
    if empty.viewbox is None or not (empty.viewbox.width and empty.viewbox.height):
        is_sized = not any(root.get(side, "100%").strip().endswith("%") for side in ("width", "height"))
        return Page(Window(0, 0, empty.width, empty.height), area) if is_sized else None
    view_area = empty.viewbox.width * empty.viewbox.height * abs(svg.Matrix(empty.viewbox_transform).determinant)
    left, top = float(empty.x), float(empty.y)
    return Page(Window(left, top, left + empty.width, top + empty.height), min(area, view_area))


def placed(root: Element, page: Page | None, figures: list[Figure]) -> Window:
    """Give the root the place that the figures were read with, and return the window on all that may be seen."""
    window = page.window if page else Window(0, 0, _DEFAULT_SIDE, _DEFAULT_SIDE)
    root.set("x", str(window.left))
    root.set("y", str(window.top))
    root.set("width", str(window.right - window.left))
    root.set("height", str(window.bottom - window.top))
    root.set("overflow", "visible")
    # Programs disagree on where a transform of the root puts the drawing, so such a page cuts nothing off.
    if not figures or (page and "transform" not in root.attrib):
        return window
    left, top, right, bottom = shapely.total_bounds([each.region for each in figures])
    room = 2 * _extent(figures)
    return Window(left - room, top - room, right + room, bottom + room)


def hide(backgrounds: list[Figure], others: list[Figure]) -> None:
    """With the ground gone, what is painted can be told from what is not, whatever its colour."""
    for element in {each.element for each in backgrounds} - {each.element for each in others}:
        element.tag = "hidden"


def widen_hairlines(figures: list[Figure]) -> None:
    """Drawing programs show a closed line however thin it is, and so must the rendering."""
    pixel = _extent(figures) / PIXELS
    for figure in figures:
        if figure.fill is None and 0 < figure.stroke_width < pixel:
            style = figure.element.get("style", "").strip().rstrip(";")
            figure.element.set("style", f"{style};stroke-width:{pixel / figure.scale}".lstrip(";"))


def is_too_far_off(figures: list[Figure]) -> bool:
    """Whether its coordinates have too many digits for the renderer, as a map's may."""
    return bool(figures) and min(each.shift for each in figures) > _MOST_SHIFT * _extent(figures)


def _extent(figures: list[Figure]) -> float:
    if not figures:
        return 0
    left, top, right, bottom = shapely.total_bounds([each.region for each in figures])
    return float(max(right - left, bottom - top))
