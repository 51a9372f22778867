"""Which two columns of a census are the coordinates."""

import re

from ..arguments.names import names_meant
from ..errors import InputError
from ..errors.wording import arguments, some
from .columns import are_plain_axes, axes_among
from .records import Table

Axes = tuple[str, str]  # the headings of x and y

_OF_A_PLOT = (("gx", "gy"), ("px", "py"))  # as ForestGEO heads them
_OF_A_CROWN = re.compile(r"(?<![a-z])(north|east|south|west|[nesw])(?![a-z])", re.I)
_PARTNERS = {"x": "y", "longitude": "latitude", "long": "lat", "lon": "lat", "east": "north"}


def names_axes(cells: list[str], given: Axes | None) -> bool:
    """Whether this row may be the header. Two words that differ only in x and y are enough for that."""
    folded = {cell.lower() for cell in cells}
    return bool(axes_among(cells)[0] or _pairs_among(cells)) or bool(
        given and {each.lower() for each in given} <= folded
    )


def axes_of(table: Table, given: Axes | None) -> tuple[tuple[int, int], list[str]]:
    """Their places, and notes on any guess."""
    headings = table.headings
    if given:
        places = table.needed(given[0], "of coordinates"), table.needed(given[1], "of coordinates")
        if places[0] == places[1]:
            raise InputError(f"needs two columns for x and y, and not {given[0]!r} twice")
        return places, []
    if headings in (["", ""], ["0", "1"]):
        return (0, 1), []
    headings = _without_a_crown(headings)
    xs, ys = axes_among(headings)
    for pair in () if xs else _OF_A_PLOT:
        if all(meant := names_meant(pair, headings, "")):
            xs, ys = ([headings.index(str(each))] for each in meant)
            break
    pairs = _pairs_among(headings)
    if len(xs) != 1 or len(ys) != 1:
        choices = some([arguments(x=x, y=y) for x, y in pairs], " or ", 3) or '`x="...", y="..."`'
        then = "`skip` then leaves out stems that are missing, repeated or outside"
        raise InputError(f"which columns are the coordinates? Name them, as in {choices}; {table.described}; {then}")
    x, y = headings[xs[0]], headings[ys[0]]
    took = f"took {x!r} and {y!r} for x and y"
    if (x.lower(), y.lower()) == ("x", "y"):  # which are meant, unless they are those within a quadrat
        pairs = [pair for pair in pairs if tuple(map(str.lower, pair)) in _OF_A_PLOT]
    if others := [arguments(x=own_x, y=own_y) for own_x, own_y in pairs if (own_x, own_y) != (x, y)]:
        return (xs[0], ys[0]), [f"{took}; for another pair, give {some(others, ' or ', 3)}"]
    return (xs[0], ys[0]), [] if are_plain_axes(x, y) or (x.lower(), y.lower()) in _OF_A_PLOT else [took]


def _without_a_crown(headings: list[str]) -> list[str]:
    """North and East are no coordinates beside South and West."""
    found = [{word[0].lower() for word in _OF_A_CROWN.findall(heading)} for heading in headings]
    is_a_crown = all({letter} in found for letter in "nesw")
    return ["" if is_a_crown and own else heading for heading, own in zip(headings, found, strict=True)]


def _pairs_among(headings: list[str]) -> list[Axes]:
    """Those that differ only as x does from y, or as longitude does from latitude."""
    by_folded = {heading.lower(): heading for heading in headings if len(heading) < 100}
    pairs = {
        (heading, by_folded[other])
        for folded, heading in by_folded.items()
        for word, partner in _PARTNERS.items()
        for found in re.finditer(word, folded)
        if (other := folded[: found.start()] + partner + folded[found.end() :]) in by_folded
    }
    return sorted(pairs, key=lambda pair: (tuple(map(str.lower, pair)) not in _OF_A_PLOT, headings.index(pair[0])))
