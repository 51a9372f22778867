"""A user's outline."""

import numbers
import re
import unicodedata
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arguments.aliases import Number
from ..arguments.checks import real_number
from ..errors import EnsembleWarning, InputError
from ..errors.wording import counted
from .catalogue import is_reserved
from .geometry import Polygon, Ring
from .traces import Trace, is_geographic, traces_in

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
    notes : tuple of str
        What was mended or chosen.
    """

    name: str
    corners: Ring
    holes: tuple[Ring, ...] = ()
    centre: tuple[float, float] = (0.0, 0.0)
    notes: tuple[str, ...] = ()

    def __init__(
        self, points: Points, name: str = "outline", centre: Point | None = None, *, lines: Sequence[int] | None = None
    ) -> None:
        traces = traces_in(points)
        if len(traces) != 1:
            raise InputError(f"holds {'several' if traces else 'no'} polygons ({len(traces)}); an outline is one")
        vars(self).update(vars(self.of(traces[0]._replace(lines=lines), name, centre)))
        if self.notes:
            warnings.warn(f"{self.name}: {'; '.join(self.notes)}", EnsembleWarning, stacklevel=2)

    @classmethod
    def of(cls, trace: Trace, name: str, centre: Point | None = None, mend: bool = True) -> "Outline":
        """It does not warn of its notes."""
        from .normalising import normalised

        name, result = checked_name(name), normalised(trace, _checked_centre(centre), mend)
        outline = cls._from_rings(name, result.rings)
        outline.centre, outline.notes = result.centre, result.notes
        return outline

    @classmethod
    def restore(cls, name: str, corners: ArrayLike) -> "Outline":
        """An outline from its `stored` form, bit for bit. Further rows of NaN are padding."""
        points = np.asarray(corners, float)
        pieces = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
        rings = [piece[~np.isnan(piece[:, 0])] for piece in pieces]
        return cls._from_rings(name, [ring for ring in rings if len(ring)])

    @classmethod
    def _from_rings(cls, name: str, rings: list[np.ndarray]) -> "Outline":
        outline = cls.__new__(cls)
        corners, *holes = (tuple(map(tuple, ring.tolist())) for ring in rings)
        outline.name, outline.corners, outline.holes = name, corners, tuple(holes)
        return outline

    @property
    def stored(self) -> np.ndarray:
        """The corners, and then each hole after a row of NaN."""
        return np.array([*self.corners, *(point for hole in self.holes for point in [(np.nan, np.nan), *hole])])

    @property
    def polygon(self) -> "shapely.Polygon":
        """A Shapely polygon, at r = 1 and about the origin."""
        import shapely

        return shapely.Polygon(self.corners, self.holes)

    def figure(self, aspect: float = 1) -> Polygon:
        return Polygon(self.corners, aspect, holes=self.holes)

    def matches(self, other: object) -> bool:
        """Whether the two are one shape, but for the rounding of another way to save it."""
        if self == other:
            return True
        if not isinstance(other, Outline):
            return False
        ours, theirs = self.stored, other.stored
        return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=0, atol=1e-8, equal_nan=True)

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
