"""A user's outline."""

from __future__ import annotations  # so that help() shows the names of types

import copy
import math
import numbers
import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arguments.aliases import Number
from ..arguments.checks import real_number
from ..errors import InputError, warn
from ..errors.wording import counted
from .catalogue import is_reserved
from .geojson import is_geographic, traces_in
from .geometry import Polygon, Ring
from .traces import NO_ATTRIBUTES, Trace

if TYPE_CHECKING:
    import shapely


class Geographic(Protocol):
    """Such as a Shapely polygon or a GeoDataFrame."""

    @property
    def __geo_interface__(self) -> Mapping[str, object]: ...


# Two numbers, or the text "X,Y".
Point: TypeAlias = Sequence[Number] | ArrayLike

# Pairs (x, y), an OpenCV contour, GeoJSON as a dict, or anything that can give GeoJSON.
Points: TypeAlias = Sequence[Point] | ArrayLike | Mapping[str, object] | Geographic


class Siblings(NamedTuple):
    """The names of all the outlines in one file, picked or not."""

    stem: str
    names: frozenset[str]

    def lacks(self, name: str) -> bool:
        """Whether that name has the form of theirs, and is none of them."""
        has_their_form = name == checked_name(self.stem) or name.startswith(checked_name(f"{self.stem}_"))
        return has_their_form and name not in self.names


class Outline:
    """A polygon of any form, to be packed. A warning tells what was mended or chosen.

    Parameters
    ----------
    points : list of (x, y), array or polygon
        The corners in their order, an OpenCV contour, a Shapely polygon, or anything with `__geo_interface__`.
    name : str
        The shape's name in results. A built-in shape's name gets "_outline" added.
    centre : (x, y), optional
        The point that it grows from, in the coordinates of `points`. By default it is the centroid, or the centre of
        the largest circle inside if the centroid lies outside.
    lines : list of int, optional
        Each point's line in a file, for messages.

    Attributes
    ----------
    name : str
    corners : tuple of (x, y)
        Anticlockwise, about the origin and with circumradius 1.
    holes : tuple of tuples of (x, y)
        Each clockwise, in the same frame as the corners.
    centre : (x, y)
        In the coordinates of `points`.
    area, perimeter, radius : float
        Its size in the units of `points`, or in metres if they were degrees. Holes count in the area and the perimeter,
        and the radius reaches from the centre to the farthest corner. An outline that a run stored has NaN.
    attributes : mapping
        The feature's own fields, such as its species. Like its size, they play no part in comparing outlines.
    notes : tuple of str
        What was mended or chosen.
    is_star_shaped : bool
        Whether its centre sees every side. Finite speed, sites and the rotating rule need that; see `star_hull`.
    """

    name: str
    corners: Ring
    holes: tuple[Ring, ...] = ()
    centre: tuple[float, float] = (0.0, 0.0)
    area: float = math.nan
    perimeter: float = math.nan
    radius: float = math.nan
    attributes: Mapping[str, object] = NO_ATTRIBUTES
    notes: tuple[str, ...] = ()
    siblings: Siblings | None = None  # for telling whether a stored run read its file in another way

    def __init__(
        self, points: Points, name: str = "outline", centre: Point | None = None, *, lines: Sequence[int] | None = None
    ) -> None:
        traces, notes = traces_in(points)
        if len(traces) > 1:
            raise InputError(f"holds several polygons ({len(traces)}); an outline is one")
        vars(self).update(vars(self.of(traces[0]._replace(lines=lines, notes=traces[0].notes + notes), name, centre)))
        if self.notes:
            warn(f"{self.name}: {'; '.join(self.notes)}")

    @classmethod
    def of(
        cls, trace: Trace, name: str, centre: Point | None = None, mend: bool = True, siblings: Siblings | None = None
    ) -> Outline:
        """It does not warn of its notes."""
        from .normalising import normalised

        result = normalised(trace, _checked_centre(centre), mend)
        outline = cls._from_rings(checked_name(name), result.rings)
        outline.centre = result.centre
        outline.area, outline.perimeter, outline.radius = result.area, result.perimeter, result.radius
        outline.attributes = dict(trace.attributes)
        outline.notes = result.notes
        outline.siblings = siblings
        return outline

    @classmethod
    def restore(cls, name: str, corners: ArrayLike) -> Outline:
        """An outline from its `stored` form, bit for bit. Further rows of NaN are padding."""
        points = np.asarray(corners, float)
        pieces = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
        rings = [piece[~np.isnan(piece[:, 0])] for piece in pieces]
        return cls._from_rings(name, [ring for ring in rings if len(ring)])

    @classmethod
    def _from_rings(cls, name: str, rings: list[np.ndarray]) -> Outline:
        outline = cls.__new__(cls)
        corners, *holes = (tuple(map(tuple, ring.tolist())) for ring in rings)
        outline.name, outline.corners, outline.holes = name, corners, tuple(holes)
        return outline

    @property
    def stored(self) -> np.ndarray:
        """The corners, and then each hole after a row of NaN."""
        return np.array([*self.corners, *(point for hole in self.holes for point in [(np.nan, np.nan), *hole])])

    @property
    def polygon(self) -> shapely.Polygon:
        """A Shapely polygon, at r = 1 and about the origin."""
        import shapely

        return shapely.Polygon(np.array(self.corners), self.holes)  # it would take tuples one by one

    def figure(self, aspect: float = 1) -> Polygon:
        return Polygon(self.corners, aspect, holes=self.holes)

    @property
    def is_star_shaped(self) -> bool:
        return self.figure().is_star_shaped

    def star_hull(self) -> Outline:
        """The outline with its holes, and the bays that its centre cannot see into, filled in.

        It keeps its name, attributes, centre, radius and units, and a note says how much area was added. One that is
        star-shaped already is returned as it is.
        """
        if self.is_star_shaped:
            return self
        from .star_hull import star_hull_of

        hull = copy.copy(self)
        hull.corners, hull.holes = tuple(map(tuple, star_hull_of(np.array(self.corners)).tolist())), ()
        growth = hull.figure().area / self.figure().area
        hull.area, hull.perimeter = growth * self.area, hull.figure().perimeter * self.radius
        hull.notes = (*self.notes, f"its star hull adds {100 * (growth - 1):.3g}% to its area")
        hull.siblings = self.siblings
        return hull

    def matches(self, other: object) -> bool:
        """Whether the two are one shape, but for the rounding of another way to save it."""
        if self == other:
            return True
        if not isinstance(other, Outline):
            return False
        ours, theirs = self.stored, other.stored
        return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=0, atol=1e-8, equal_nan=True)

    def __getstate__(self) -> dict[str, object]:
        # An outline goes to a worker with each task, and its file may have thousands of names.
        return {key: value for key, value in vars(self).items() if key != "siblings"}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Outline):
            return False
        return (self.name, self.corners, self.holes) == (other.name, other.corners, other.holes)

    def __hash__(self) -> int:
        return hash((self.name, len(self.corners), self.corners[0]))

    def __repr__(self) -> str:
        holes = f", {counted(len(self.holes), 'hole')}" if self.holes else ""
        return f"<Outline {self.name!r}, {len(self.corners) + sum(map(len, self.holes))} vertices{holes}>"


def is_outline_like(value: Any) -> bool:
    """Tells one polygon, or one collection of them, from a list of shapes."""
    if isinstance(value, Outline) or is_geographic(value):
        return True
    try:
        return isinstance(value[0][0], numbers.Real) or (np.ndim(value[0]) == 2 and len(value[0]) == 1)
    except (TypeError, LookupError, ValueError):
        return False


def clean_name(name: str) -> str:
    # macOS spells accents in file names as two characters, other systems as one.
    name = unicodedata.normalize("NFC", str(name)).strip()
    return "".join("_" if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in name)


def checked_name(name: str) -> str:
    if not (name := clean_name(name)):
        raise InputError("an outline needs a name")
    # Results under a built-in name would pass for the built-in shape's.
    return f"{name}_outline" if is_reserved(name) else name


def _checked_centre(centre: Point | None) -> np.ndarray | None:
    if centre is None:
        return None
    parts = re.split(r"[,\s]+", centre.strip()) if isinstance(centre, str) else np.asarray(centre).ravel().tolist()
    if len(parts) != 2:
        raise InputError(f"needs two numbers, X,Y, not {centre!r}", "centre")
    return np.array([real_number(part, "centre") for part in parts])
