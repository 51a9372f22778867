"""Turning requests into cases."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from ..arguments.aliases import Number
from ..arguments.names import name_meant
from ..errors import InputError, warn
from ..errors.wording import some
from .case import Case, Mixture, checked_aspect
from .catalogue import PAPER_SHAPES, is_a_spheres, is_reserved, look_up
from .geojson import is_geographic, traces_in
from .naming import outlines_of
from .outline import Geographic, Outline, Points, is_outline_like

# A name such as "cross", an `Outline` or the points of one, or a `Mixture`.
ShapeLike: TypeAlias = str | Outline | Points | Mixture

# One shape or several; a dict of outlines by name; or a collection of polygons, such as a GeoDataFrame.
Shapes: TypeAlias = str | Outline | Mixture | Geographic | Iterable[ShapeLike]

# Fetches the shapes that a file defines, by name.
Stored: TypeAlias = Callable[[], Mapping[str, Outline | Mixture]]


def make_case(shape: ShapeLike, aspect: Number = 1) -> Case:
    if not isinstance(shape, Mixture):
        return Case.of(shape, aspect)
    if checked_aspect(aspect) != 1:
        raise InputError(f"the mixture {shape.name} has no aspect but 1; give each of its shapes its own", "aspects")
    return Case(shape.name, 1.0, mixture=shape)


def make_cases(
    shapes: Shapes | None = None, aspects: Number | Iterable[Number] | None = None, stored: Stored = dict
) -> list[Case]:
    """Every pair of shape and aspect, each once; the paper's choices stand in for what is None.

    Names may also be those of `stored` shapes, which are only fetched for a name that one of them could have.
    """
    if shapes is None:
        shapes = PAPER_SHAPES if aspects is None else ["rectangle"]
    chosen = None if aspects is None else [checked_aspect(value) for value in _listed(aspects, "aspects")]
    cases: dict[Case, None] = {}
    by_name: dict[str, Case] = {}
    for shape in _each_shape(shapes, stored):
        shape = _stored_shape(shape, stored) or shape
        case = make_case(shape)
        known = by_name.setdefault(case.shape, case)
        if clash := name_clash(known, case):
            raise InputError(f"{clash}; rename one", "mix" if known.mixture or case.mixture else "outline")
        for aspect in _aspects_for(shape, chosen):
            cases[Case(known.shape, float(aspect), known.outline, known.mixture)] = None
    if chosen and chosen != [1] and all(case.mixture for case in cases):
        raise InputError("do not apply to a mixture; give each of its shapes its own, as in rectangle:10", "aspects")
    if unused := [f"{aspect:g}" for aspect in chosen or () if all(case.aspect != aspect for case in cases)]:
        warn(f"the aspects are not used ({some(unused)}), since these shapes have none but 1")
    return list(cases)


def name_clash(known: Case, new: Case) -> str:
    """Of two cases with one name: how their shapes differ, if they do."""
    kinds = sorted(map(_kind_of, (known, new)), reverse=True)
    if kinds[0] != kinds[1]:
        return f"{kinds[0]} and {kinds[1]} are both named {known.shape!r}"
    if known.own_shape and not known.own_shape.matches(new.own_shape):
        return f"two different {'mixtures' if known.mixture else 'outlines'} are named {known.shape!r}"
    return ""


def _kind_of(case: Case) -> str:
    if case.mixture:
        return "a mixture"
    return "an outline" if case.outline else "a built-in shape"


def _each_shape(shapes: Any, stored: Stored) -> list[ShapeLike]:
    if is_geographic(shapes) and len((found := traces_in(shapes))[0]) > 1:
        return [*outlines_of(*found)]
    if isinstance(shapes, Mapping) and not is_geographic(shapes):
        shapes = [_named(shape, name) for name, shape in shapes.items()]
    if is_outline_like(shapes):
        return [shapes]
    return _listed(shapes, "shapes", lambda name: bool(_stored_shape(name, stored)))


def _named(shape: Points | Mixture, name: str) -> Outline | Mixture:
    if isinstance(shape, Mixture):
        raise InputError(f"give the mixture its name with Mixture(..., name={name!r}), and pass it in a list", "shapes")
    return Outline(shape, name=name)


def _aspects_for(shape: ShapeLike, chosen: list[float] | None) -> Iterable[float]:
    if isinstance(shape, Mixture):
        return [1]
    if not isinstance(shape, str):
        return chosen or [1]
    definition = look_up(shape)
    return chosen if chosen and definition.has_aspect else definition.usual_aspects


def _stored_shape(shape: ShapeLike, stored: Stored) -> Outline | Mixture | None:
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
