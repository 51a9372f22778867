"""What is worked out once for a mixture: the tables of all its species, end to end in a few arrays."""

from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...shapes import Bars, Case, Ellipse, Figure, Mixture
from ...shapes.geometry import cross, edges_of, length
from .outline_tables import star_hull
from .polygons import Chains, chains_of
from .sectors import SECTOR, sectors_of
from .sides import Path

_LEAST_BEARINGS = 32  # in each quarter of a species' `first_sector`
_STRAIGHT = 1e-9  # the sine of a bend that is only rounding; unions of bars have none below 10^-3

POLYGON, ELLIPSE = range(2)  # the kinds of species

FORM = np.dtype(
    [
        *((name, "f8") for name in ("circumradius", "box_x", "box_y")),
        *((name, "f8") for name in ("per_circumradius", "per_box_x", "per_box_y")),  # one over each of those
        ("aspect", "f8"),  # of an ellipse
        ("kind", "i4"),
        ("is_simple", "i4"),  # a polygon that is its own star hull, with few sides
        *((name, "i4") for name in ("chains", "sides_a_chain", "circles", "corners", "bearings")),  # how many
        *((name, "i4") for name in ("floats", "sectors", "first_sector")),  # where its pieces begin
    ]
)


class Pieces(NamedTuple):
    """Of one species, or of all of them end to end. An ellipse has none."""

    floats: np.ndarray = np.empty(0)  # x and y of its `Path`; then x, y and radius of its chains' circles
    sectors: np.ndarray = np.empty(0, SECTOR)  # of its star hull
    first_sector: np.ndarray = np.empty(0, np.int16)


class Tables(NamedTuple):
    """Nothing writes to these, so threads share them."""

    forms: np.ndarray  # a FORM record for each species
    circumradii: np.ndarray  # of `forms`, again, so that they gather as lanes
    boxes_x: np.ndarray
    boxes_y: np.ndarray
    pieces: Pieces
    shares_so_far: np.ndarray  # up to and with each species; infinite for the last
    first_species: np.ndarray  # where to start looking in those, for evenly spaced numbers from 0 to 1


_built: WeakKeyDictionary[Mixture, Tables] = WeakKeyDictionary()


def tables_of(mixture: Mixture) -> Tables:
    """They are kept for as long as the mixture is, and serve any that equals it."""
    if (tables := _built.get(mixture)) is None:
        tables = _built[mixture] = tables_for(mixture.figures, tuple(part.share for part in mixture.parts))
    return tables


def tables_of_case(case: Case) -> Tables:
    """One shape counts as a mixture of one species."""
    return tables_of(case.mixture) if case.mixture else tables_for(case.figures, case.shares)


def tables_for(figures: Sequence[Figure], shares: tuple[float, ...]) -> Tables:
    forms = np.zeros(len(figures), FORM)
    pieces = [_describe(figure, form) for figure, form in zip(figures, forms, strict=True)]
    joined = []
    for name, arrays in zip(Pieces._fields, zip(*pieces, strict=True), strict=True):
        forms[name][1:] = np.cumsum([len(array) for array in arrays[:-1]])
        joined.append(np.concatenate(arrays))
    for name in ("circumradius", "box_x", "box_y"):
        forms[f"per_{name}"] = 1 / forms[name]
    circumradii, boxes_x, boxes_y = (forms[name].copy() for name in ("circumradius", "box_x", "box_y"))
    return Tables(forms, circumradii, boxes_x, boxes_y, Pieces(*joined), *_lottery(shares))


def _lottery(shares: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
    shares_so_far = np.append(np.cumsum(shares[:-1]), np.inf)
    steps = 2 ** max(8, len(shares).bit_length() + 1)  # a power of two, so that scaling by it is exact
    return shares_so_far, np.searchsorted(shares_so_far, np.arange(steps) / steps, side="right").astype(np.int32)


def _describe(figure: Figure, form: np.void) -> Pieces:
    """Fill in the figure's record, all but where its pieces will lie."""
    form["circumradius"] = figure.circumradius
    if isinstance(figure, Ellipse):
        form["kind"], form["aspect"] = ELLIPSE, figure.aspect
        form["box_x"], form["box_y"] = 1 / figure.aspect, 1
        return Pieces()

    form["kind"] = POLYGON
    rings = [_true_corners(figure.vertices)] if isinstance(figure, Bars) else figure.rings
    outer, box = rings[0], abs(rings[0]).max(axis=0)
    corners, bounding = (outer, np.arange(len(outer))) if figure.is_star_shaped else star_hull(outer, box)
    fineness = max(1, _LEAST_BEARINGS // len(corners))
    sectors, first_sector = sectors_of(corners, outer[bounding], edges_of(outer)[bounding], box, fineness)
    path, chains = _path(rings)
    form["box_x"], form["box_y"] = box
    form["chains"], form["sides_a_chain"], form["circles"] = chains.total, chains.sides, len(chains.x)
    form["is_simple"] = figure.is_star_shaped and chains.total == 1
    form["corners"], form["bearings"] = len(corners), len(first_sector)
    return Pieces(np.concatenate([*path, chains.x, chains.y, chains.radius]), sectors, first_sector)


def _path(rings: list[np.ndarray]) -> tuple[Path, Chains]:
    """Round each ring and back to its start. Gaps part the rings, and fill up the last chain."""
    points = np.concatenate([piece for ring in rings for piece in (ring, ring[:1], ring[:1])])[:-1]
    chains = chains_of(points[:-1], np.diff(points, axis=0))
    path = np.full((chains.total * chains.sides + 1, 2), np.nan)
    path[: len(points)] = points
    gaps = np.cumsum([len(ring) + 2 for ring in rings]) - 1
    path[gaps[:-1]] = np.nan
    return Path(*path.T), chains


def _true_corners(vertices: np.ndarray) -> np.ndarray:
    """A union of bars also has vertices along its straight sides, which would only cost time."""
    after = edges_of(vertices)
    before = np.roll(after, 1, axis=0)
    return vertices[abs(cross(before, after)) > _STRAIGHT * length(before) * length(after)]
