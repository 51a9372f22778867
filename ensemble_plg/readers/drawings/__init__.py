"""SVG drawings: the pieces that a renderer shows, with their exact corners where those agree with it."""

import itertools
from xml.etree.ElementTree import Element

import shapely

from ...errors import InputError
from ...errors.wording import counted, some
from ...shapes.mending import rings_of
from ...shapes.traces import Trace
from .. import limits
from ..colours import colour_name, colour_named
from ..reading import Choices, Reading
from ..regions import SPECK, small_pieces_note
from .document import left_out_notes, parsed
from .figures import Figure, Page, figures_in, page_of
from .judging import Judged, judged
from .proposals import backgrounds, proposed
from .rendering import NO_STROKES, Rendering, Window, drawn_part, rendered
from .silhouettes import Seen, silhouettes

_DEFAULT_PAGE = 1000  # the side that svgelements gives a drawing without a size
_OVERHANG = 3  # pixels by which a figure may leave the page without a note


def read_drawing(text: str, choices: Choices) -> Reading:
    """Find the outlines that an SVG shows.

    Parameters
    ----------
    text : str
        The SVG.
    choices : Choices
        Its `label` picks what shows in one colour, and its `min_area` replaces the rule on specks.

    Returns
    -------
    Reading
        A trace for each piece, in the units of the page and with y downwards; and notes.
    """
    root, left_out = parsed(text)
    notes = left_out_notes(left_out)
    with limits.parsing("an SVG"):
        page = page_of(root)
        figures, is_understood = figures_in(root)
        if not is_understood:
            notes.append("it has faults, or parts that only the renderer can read")
        behind, ground = backgrounds(figures, page)
        figures = figures[len(behind) :]
        _hide(behind, figures)
        if behind:
            notes.append(f"left out {counted(len(behind), 'rectangle')} as the background")

        whole = _whole_window(root, page, figures)
        window = drawn_part(root, whole)
        rendering = rendered(root, window)
        if choices.label is None:
            fills = rendered(root, window, NO_STROKES) if "stroke" in text else None
            seen = silhouettes(rendering, fills, figures, ground)
        else:
            seen, figures = _of_one_colour(rendering, figures, choices.label)
        found, unseen = judged(seen, proposed(figures, ground), figures)
    notes += seen.notes
    if unseen:
        notes.append(f"left out {counted(unseen, 'shape')} hidden by a style, a clip or the page's edge")
    kept = _without_specks(found, choices.min_area)
    notes += small_pieces_note(len(found) - len(kept), choices.min_area)
    if not kept and left_out["embedded picture"]:
        raise InputError("holds no closed shape, only a picture; give the picture's own file")
    if not kept:
        raise InputError("; ".join(["holds no outline", *notes]))
    return Reading(_traces(kept, figures, whole, rendering.pixel), tuple(notes))


def _hide(backgrounds: list[Figure], others: list[Figure]) -> None:
    """With the ground gone, what is painted can be told from what is not, whatever its colour."""
    for element in {each.element for each in backgrounds} - {each.element for each in others}:
        element.tag = "hidden"


def _whole_window(root: Element, page: Page | None, figures: list[Figure]) -> Window:
    """Give the root the size that the figures were read with. Without a page, there is room for all of them."""
    root.attrib.pop("x", None)
    root.attrib.pop("y", None)
    root.set("width", str(page.width if page else _DEFAULT_PAGE))
    root.set("height", str(page.height if page else _DEFAULT_PAGE))
    root.set("overflow", "visible")
    if page:
        return Window(0, 0, page.width, page.height)
    if not figures:
        return Window(0, 0, _DEFAULT_PAGE, _DEFAULT_PAGE)
    left, top, right, bottom = shapely.total_bounds([each.region for each in figures])
    room = 2 * max(right - left, bottom - top)
    return Window(left - room, top - room, right + room, bottom + room)


def _of_one_colour(rendering: Rendering, figures: list[Figure], label: str) -> tuple[Seen, list[Figure]]:
    colour = colour_named(label)
    if colour is None:
        raise InputError(f"is a drawing, so --label needs a colour, such as '#ff0000', not {label!r}", "label")
    pieces = rendering.of_colour(colour)
    if not pieces:
        fills = sorted({colour_name(each.fill) for each in figures if each.fill is not None})
        raise InputError(f"shows nothing in --label {label}; its shapes are filled with {some(fills, most=8)}", "label")
    return Seen(pieces, rendering.pixel, []), [
        each._replace(stroke_width=0.0) for each in figures if each.fill == colour
    ]


def _without_specks(found: list[Judged], min_area: float | None) -> list[Judged]:
    if min_area is not None:
        return [each for each in found if each.polygon.area >= min_area]
    least = SPECK * max((each.polygon.area for each in found), default=0)
    return [each for each in found if (each.is_exact and each.id) or (not each.is_exact and each.polygon.area >= least)]


def _traces(kept: list[Judged], figures: list[Figure], page: Window, pixel: float) -> list[Trace]:
    """Where exact corners stand, each outline keeps the id that it was proposed with, and others get free numbers."""
    has_ids = any(each.is_exact for each in kept) or all(each.id and not each.id.isdigit() for each in kept)
    if not has_ids:
        kept = sorted(kept, key=lambda each: each.polygon.bounds[1::-1])
    taken = {each.id for each in kept}
    free = (str(number) for number in itertools.count(1) if str(number) not in taken)
    edge, roomy_page = shapely.box(*page).exterior, shapely.box(*page).buffer(_OVERHANG * pixel)
    overhanging = shapely.STRtree([each.region for each in figures if not roomy_page.contains(each.region.envelope)])
    traces = []
    for each in kept:
        notes = each.notes
        if (
            not each.is_exact
            and each.polygon.dwithin(edge, pixel)
            and len(overhanging.query(each.polygon, "intersects"))
        ):
            notes += ("it reaches past the page's edge, and is cut off there",)
        own_id = (each.id or next(free)) if has_ids else ""
        traces.append(Trace(rings_of(each.polygon), own_id, notes=notes, y_down=True))
    return traces
