"""SVG drawings: the pieces that a renderer shows, with their exact corners where those agree with it."""

import itertools
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import shapely

from ...errors import InputError
from ...errors.wording import arguments, counted, some
from ...host.system import quoted
from ...shapes.features import left_out_notes
from ...shapes.mending import rings_of
from ...shapes.traces import Trace
from .. import limits
from ..colours import colour_name, colour_named
from ..filling import SPECK, small_pieces_note
from ..reading import Choices, Reading
from .document import parsed
from .figures import Figure, figures_in
from .judging import Judged, judged
from .marked_shapes import with_marked_shapes
from .page import hide, is_too_far_off, page_of, placed, widen_hairlines
from .proposals import backgrounds, proposed
from .rendering import NO_STROKES, Rendering, Window, drawn_part, rendered
from .silhouettes import Seen, silhouettes

_OVERHANG = 3  # pixels by which a figure may leave the page without a note


def read_drawing(text: str, choices: Choices) -> Reading:
    """A trace for each piece that an SVG shows, in the units of the page and with y downwards."""
    root, left_out = parsed(text)
    notes = list(left_out_notes(left_out))
    with limits.parsing("an SVG"):
        page = page_of(root)
        figures, is_understood = figures_in(root)
        if not is_understood:
            notes.append("it has faults, or parts that only the renderer can read")
        behind, ground = backgrounds(figures, page)
        figures = figures[len(behind) :]
        hide(behind, figures)
        if behind:
            notes.append(f"left out {counted(len(behind), 'rectangle')} as the background")

        whole = placed(root, page, figures)
        if choices.label is None and is_too_far_off(figures):
            notes.append("its coordinates have too many digits for the renderer, so only its paths were read")
            proposals = proposed(figures, ground)
            found = [Judged(each.polygon, place, each.id, is_exact=True) for place, each in enumerate(proposals)]
        else:
            seen = _seen(root, whole, figures, ground, choices.label)
            if choices.label is not None:
                figures = [each for each in figures if each.fill == colour_named(choices.label)]
            found, unseen = judged(seen, proposed(figures, ground), figures)
            found = _with_notes_on_cuts(found, figures, whole, seen.pixel)
            notes += seen.notes
            if unseen:
                notes.append(f"left out {counted(unseen, 'shape')} hidden by a style, a clip or the page's edge")
    largest = max((each.polygon.area for each in found), default=0)
    kept = [each for each in found if not _is_speck(each, largest, choices.min_area)]
    specks = [each.polygon.area for each in found if _is_speck(each, largest, choices.min_area)]
    notes += small_pieces_note(specks, choices.min_area)
    if choices.min_area is None:
        notes += _small_shapes_note(kept)
    if not kept and left_out["embedded picture"]:
        raise InputError("holds no closed shape, only a picture; give the picture's own file")
    if not kept:
        raise InputError("; ".join(["holds no outline", *notes]))
    return Reading(_traces(kept, figures), tuple(notes))


def _seen(root: Element, page: Window, figures: list[Figure], ground: int, label: str | None) -> Seen:
    widen_hairlines(figures)
    window = drawn_part(root, page)
    if label is not None:
        return _of_one_colour(rendered(root, window), figures, label)
    has_strokes = b"stroke" in ElementTree.tostring(root)
    fills = rendered(root, window, NO_STROKES) if has_strokes else None
    return silhouettes(rendered(root, window), fills, figures, ground)


def _of_one_colour(rendering: Rendering, figures: list[Figure], label: str) -> Seen:
    colour = colour_named(label)
    if colour is None:
        raise InputError(f"is a drawing, so `label` needs a colour, such as '#ff0000', not {label!r}", "label")
    pieces = rendering.of_colour(colour)
    if not pieces:
        fills = sorted({quoted(colour_name(each.fill)) for each in figures if each.fill is not None})
        raise InputError(
            f"shows nothing in {arguments(label=label)}; its shapes are filled with {some(fills, most=8)}", "label"
        )
    return Seen(pieces, rendering.pixel, [])


def _is_speck(piece: Judged, largest: float, min_area: float | None) -> bool:
    """A shape that was drawn by itself may be far smaller than a stray part of another."""
    if min_area is not None:
        return bool(piece.polygon.area < min_area)
    if piece.is_exact:
        return not piece.id
    return piece.polygon.area < (SPECK**2 if piece.id else SPECK) * largest


def _small_shapes_note(kept: list[Judged]) -> list[str]:
    least = SPECK * max((each.polygon.area for each in kept), default=0)
    if count := sum(each.polygon.area < least for each in kept):
        return [f"kept {counted(count, 'shape')} under {SPECK:.0%} of the largest; `min_area` leaves out such marks"]
    return []


def _with_notes_on_cuts(found: list[Judged], figures: list[Figure], page: Window, pixel: float) -> list[Judged]:
    edge, roomy_page = shapely.box(*page).exterior, shapely.box(*page).buffer(_OVERHANG * pixel)
    overhanging = shapely.STRtree([each.region for each in figures if not roomy_page.contains(each.region.envelope)])
    noted = []
    for each in found:
        is_cut = each.polygon.dwithin(edge, pixel) and len(overhanging.query(each.polygon, "intersects"))
        if is_cut and not each.is_exact:
            each = each._replace(notes=(*each.notes, "it reaches past the page's edge, and is cut off there"))
        noted.append(each)
    return noted


def _traces(kept: list[Judged], figures: list[Figure]) -> list[Trace]:
    """Where exact corners stand, each outline keeps the id that it was proposed with, and others get free numbers."""
    if any(each.is_exact for each in kept) or all(each.id and not each.id.isdigit() for each in kept):
        taken = {each.id for each in kept}
        free = (str(number) for number in itertools.count(1) if str(number) not in taken)
        kept = [each._replace(id=each.id or next(free)) for each in kept]
    else:
        kept = sorted((each._replace(id="") for each in kept), key=lambda each: each.polygon.bounds[1::-1])
    traces = [Trace(rings_of(each.polygon), each.id, notes=each.notes, y_down=True) for each in kept]
    return with_marked_shapes(traces, [each.polygon for each in kept], figures)
