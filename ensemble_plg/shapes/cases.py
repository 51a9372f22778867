"""A case is a shape at an aspect. This module turns requests into cases."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

from ..arguments.aliases import Number
from ..arguments.checks import real_number
from ..arguments.names import name_meant
from ..errors import InputError
from .catalogue import PAPER_SHAPES, Definition, is_a_spheres, is_reserved, look_up
from .geometry import Figure
from .naming import outlines_of
from .outline import Outline, Points, is_outline_like
from .traces import is_geographic, traces_in

# A name such as "cross", an `Outline`, or the points of one.
ShapeLike: TypeAlias = str | Outline | Points

# One shape or several; outlines by name; or a collection of polygons, such as a GeoDataFrame.
Shapes: TypeAlias = ShapeLike | Iterable[ShapeLike] | Mapping[str, Points]

MOST_ASPECT = 10_000


@dataclass(frozen=True)
class Case:
    """A shape at an aspect. `outline` is there for shapes that are not built in."""

    shape: str
    aspect: float
    outline: Outline | None = None

    @property
    def figure(self) -> Figure:
        return _figure(self)

    @property
    def dimension(self) -> int:
        """2 for a name that is not known, too: a user may have renamed a shape in a file."""
        return self.figure.dimension if self.outline is None and is_a_spheres(self.shape) else 2

    def __str__(self) -> str:
        return case_name(self.shape, self.aspect)


def case_name(shape: str, aspect: float) -> str:
    if aspect == 1:
        return "square" if shape == "rectangle" else shape
    return f"{shape} (aspect {aspect:.12g})"


@lru_cache(maxsize=1024)
def _figure(case: Case) -> Figure:
    return _define(case.outline or case.shape)[0].figure(case.aspect)


def _define(shape: ShapeLike) -> tuple[Definition, Outline | None]:
    if isinstance(shape, str):
        return look_up(shape), None
    outline = shape if isinstance(shape, Outline) else Outline(shape)
    return Definition(outline.name, outline.figure), outline


def _checked_aspect(value: Number) -> float:
    aspect = real_number(value, "aspects")
    if not 1 <= aspect <= MOST_ASPECT:
        raise InputError(f"an aspect is the long side over the short, from 1 to 10,000, not {value}", "aspects")
    return aspect


def make_case(shape: ShapeLike, aspect: Number = 1) -> Case:
    """The case for a name, an `Outline`, a list of vertices or a Shapely polygon."""
    definition, outline = _define(shape)
    aspect = _checked_aspect(aspect)
    if aspect != 1 and not definition.has_aspect:
        raise InputError(f"{shape!s} has no aspect but 1", "aspects")
    return Case(definition.name, aspect, outline)


def make_cases(
    shapes: Any = None, aspects: Any = None, stored: Callable[[], Mapping[str, Outline]] = dict
) -> list[Case]:
    """Every pair of shape and aspect, each once; the paper's choices stand in for what is None.

    Names may also be those of `stored` outlines, which are only fetched for a name that one of them could have.
    """
    if shapes is None:
        shapes = PAPER_SHAPES if aspects is None else ["rectangle"]
    if is_geographic(shapes) and len(traces := traces_in(shapes)) > 1:
        shapes = outlines_of(traces, "outline")
    elif isinstance(shapes, Mapping) and not is_geographic(shapes):
        shapes = [Outline(points, name=name) for name, points in shapes.items()]
    shapes = (
        [shapes]
        if is_outline_like(shapes)
        else _listed(shapes, "shapes", lambda name: bool(_stored_outline(name, stored)))
    )
    chosen = None if aspects is None else [_checked_aspect(value) for value in _listed(aspects, "aspects")]

    cases: dict[Case, None] = {}
    outlines: dict[str, Outline | None] = {}
    for shape in shapes:
        definition, outline = _define(_stored_outline(shape, stored) or shape)
        known = outlines.setdefault(definition.name, outline)
        if (known is None) != (outline is None):
            raise InputError(
                f"an outline and a built-in shape are both named {definition.name!r}; rename the outline", "outline"
            )
        if known and outline and not known.matches(outline):
            raise InputError(f"two different outlines are named {definition.name!r}; rename one", "outline")
        for aspect in chosen if chosen and definition.has_aspect else definition.usual_aspects:
            cases[Case(definition.name, float(aspect), known)] = None
    return list(cases)


def _stored_outline(shape: ShapeLike, stored: Callable[[], Mapping[str, Outline]]) -> Outline | None:
    """An outline may be named like a sphere; that name must then be spelled exactly."""
    if not isinstance(shape, str) or is_reserved(shape):
        return None
    meant = shape if is_a_spheres(shape) else name_meant(shape, stored(), "shapes")
    return stored().get(meant or shape)


def _listed(values: Any, option: str, is_whole: Callable[[str], bool] = lambda name: False) -> list[Any]:
    """One value or many; text may hold several, between commas, unless it `is_whole`."""
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    if hasattr(values, "tolist"):
        values = values.tolist()
    if isinstance(values, str) or not isinstance(values, Iterable):
        values = [values]
    listed = []
    for value in values:
        is_text = isinstance(value, str) and not ("," in value and is_whole(value))
        listed += [part.strip() for part in value.split(",") if part.strip()] if is_text else [value]
    if not listed:
        raise InputError("give at least one", option)
    return listed
