"""The built-in shapes and their names."""

import difflib
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ..errors import InputError
from .geometry import Ball, Bars, Ellipse, Figure, Polygon

MOST_SPOKES = 1000
MOST_DIMENSIONS = 6
MOST_VERTICES = 5000


@dataclass(frozen=True)
class Definition:
    """A shape: its figure at a given aspect, and the aspects that run when none is asked for."""

    name: str
    figure: Callable[[float], Figure]
    usual_aspects: tuple[float, ...] = (1,)
    has_aspect: bool = True


BUILT_IN = {
    definition.name: definition
    for definition in (
        Definition("disk", Ellipse, has_aspect=False),
        Definition("rectangle", partial(Bars, 1), usual_aspects=(1, 2, 5, 10, 20, 50, 100)),
        Definition("cross", partial(Bars, 2), usual_aspects=(3, 10, 100)),
        Definition("six_spoke", partial(Bars, 3), usual_aspects=(10,)),
        Definition("star", partial(Bars, 2, quarter_turn=True), has_aspect=False),
        Definition("ellipse", Ellipse),
        Definition("sphere", partial(Ball, axes=3), has_aspect=False),
    )
}
PAPER_SHAPES = ("disk", "rectangle", "cross", "six_spoke", "star")

_SYNONYMS = {
    "disc": "disk",
    "circle": "disk",
    "sixspoke": "six_spoke",
    "eight_pointed_star": "star",
    "spokes_2": "rectangle",
    "spokes_4": "cross",
    "spokes_6": "six_spoke",
}


def built_in(typed: str) -> Definition | None:
    """The shape of this name, in any case and with any separator; None if there is none."""
    try:
        return _spelled(typed)
    except InputError:  # such as polygon1, which may well name an outline
        return None


def _spelled(typed: str) -> Definition | None:
    name = re.sub(r"[\s_-]+", "_", typed.strip().lower())
    if numbered := re.fullmatch(r"(spoke|polygon|sphere)s?_?([0-9]{1,9})", name):
        count = int(numbered[2])
        if numbered[1] == "polygon":
            return _regular_polygon(count)
        if numbered[1] == "sphere":
            return _sphere(count)
        name = f"spokes_{count}"
        if name not in _SYNONYMS:
            return _spokes(count)
    for singular in (name, name.removesuffix("s"), name.removesuffix("es")):
        if singular == "square":
            return replace(BUILT_IN["rectangle"], usual_aspects=(1,), has_aspect=False)
        if found := BUILT_IN.get(_SYNONYMS.get(singular, singular)):
            return found
    return None


def look_up(typed: str) -> Definition:
    if found := _spelled(typed):
        return found
    names = [*BUILT_IN, "square", "spokes_8", "polygon_5"]
    nearest = difflib.get_close_matches(typed.lower(), names, n=1, cutoff=0.5)
    hint = f"did you mean {nearest[0]!r}? " if nearest else ""
    raise InputError(
        f"unknown shape {typed!r}; {hint}(known: {', '.join(BUILT_IN)}, square, spokes_N, polygon_N, sphere_N)",
        "shapes",
    )


def sort_key(name: str) -> tuple[int, str, int]:
    """The paper's shapes first, then by name, with polygon_10 after polygon_9."""
    stem, _, number = name.rpartition("_")
    rank = PAPER_SHAPES.index(name) if name in PAPER_SHAPES else len(PAPER_SHAPES)
    return (rank, stem, int(number)) if re.fullmatch("[1-9][0-9]*", number) else (rank, name, 0)


def _spokes(count: int) -> Definition:
    if count % 2 or not 2 <= count <= MOST_SPOKES:
        raise InputError(f"spokes come in even numbers from 2 to {MOST_SPOKES}, not {count}", "shapes")
    return Definition(f"spokes_{count}", partial(Bars, count // 2), usual_aspects=(10,))


def _regular_polygon(sides: int) -> Definition:
    if not 3 <= sides <= MOST_VERTICES:
        raise InputError(f"a polygon has 3 to {MOST_VERTICES} sides, not {sides}", "shapes")
    return Definition(f"polygon_{sides}", partial(Polygon.regular, sides))


def _sphere(dimension: int) -> Definition:
    if not 2 <= dimension <= MOST_DIMENSIONS:
        raise InputError(f"spheres have 2 to {MOST_DIMENSIONS} dimensions, not {dimension}", "shapes")
    usual = BUILT_IN.get({2: "disk", 3: "sphere"}.get(dimension, ""))
    return usual or Definition(f"sphere_{dimension}", partial(Ball, axes=dimension), has_aspect=False)


def is_reserved(name: str) -> bool:
    """Whether an outline must not have this name. Spheres' names are free, since stored outlines may have them."""
    return built_in(name) is not None and not is_a_spheres(name)


def is_a_spheres(name: str) -> bool:
    return name.strip().lower().startswith("sphere") and built_in(name) is not None
