"""What is stored of each member. Our own variables and the user's measures are rows of one table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..shapes import Bars, Case, Ellipse
from . import Model
from .versions import Versions

GROUND = "ground_share"
MENDED = "member_ties_mended"
MEASURED_AT = "measured_at"
SPECIES = "species"  # the one dimension whose length is each case's own


class Axis(NamedTuple):
    """A dimension that a measure brings with it."""

    labels: np.ndarray
    long_name: str
    units: str = "1"


def _always(case: Case, model: Model) -> bool:
    return True


@dataclass(frozen=True, eq=False)
class Stored:
    """A variable over (shape, aspect, seed) and its own `dims`. Ours have the box as their unit."""

    dims: tuple[str, ...]
    long_name: str
    units: str = "1"
    is_count: bool = False
    applies: Callable[[Case, Model], bool] = _always
    format: int = 1  # the first file format that has it

    # Only a measure has these.
    axes: Mapping[str, Axis] = field(default_factory=dict)
    function: str = ""  # its name, for people
    left_out: tuple[str, ...] = ()  # coordinates that it gave beside those of its dimensions
    versions: Versions = Versions()
    words_mark: int | None = None  # of the names and units as the function gave them, whatever a user made of them

    @property
    def words(self) -> list[str]:
        """Its name and units, and those of its axes."""
        return [self.long_name, self.units, *(word for axis in self.axes.values() for word in axis[1:])]

    def form(self) -> str:
        """Such as "an array over q (40)"."""
        sizes = (f"{dim} ({len(self.axes[dim].labels):,})" if dim in self.axes else dim for dim in self.dims)
        return f"an array over {', '.join(sizes)}" if self.dims else "a number"

    def other_labels(self, other: "Stored") -> str | None:
        """A dimension that both have, but label differently."""
        shared = (dim for dim in self.axes if dim in other.axes)
        return next((dim for dim in shared if not _are_alike(self.axes[dim].labels, other.axes[dim].labels)), None)

    def other_units(self, earlier: "Stored") -> str:
        return f"the units {self.units}, where others gave {earlier.units}" if self.units != earlier.units else ""

    def change_from(self, earlier: "Stored") -> str:
        """In words; empty if the two can be rows of one array."""
        if self.form() != earlier.form():
            return f"{self.form()}, where others gave {earlier.form()}"
        dim = self.other_labels(earlier)
        return f"other values of its coordinate {dim} than others gave" if dim else ""


def _are_alike(first: np.ndarray, second: np.ndarray) -> bool:
    """But for the last bits, in which processors may differ."""
    if first.dtype.kind == second.dtype.kind == "f" and first.shape == second.shape:
        return np.allclose(first, second, rtol=1e-12, atol=0)
    return np.array_equal(first, second)


def may_tie(case: Case, model: Model) -> bool:
    """Whether a side may be tried exactly through another's centre. Releases before 1.2 then let the two overlap.

    It takes edges that move steadily at speeds with a round ratio, and the formulas for polygons.
    """
    if model.seed_rate is None or model.growth_power != 1 or model.growth_spread != 0:
        return False
    if not case.mixture:
        return model.orientation == "aligned" and not isinstance(case.figure, Bars | Ellipse)
    has_sides = not all(isinstance(figure, Ellipse) for figure in case.figures)
    return has_sides and (model.orientation == "aligned" or Ellipse(1) in case.figures)


def _is_timed(case: Case, model: Model) -> bool:
    return model.seed_rate is not None


def _is_mixed(case: Case, model: Model) -> bool:
    return case.mixture is not None


OURS = {
    "phi": Stored(("n",), "pore area"),
    "perimeter": Stored(("n",), "total perimeter of the objects"),
    "size_counts": Stored(("r",), "number of objects in the bin of r", is_count=True),
    "late_size_counts": Stored(("r",), "number of the late objects in the bin of r", is_count=True),
    "late_perimeter_over_phi": Stored((), "mean, over the late objects, of perimeter / phi just before each"),
    "time": Stored(("n",), "time of the n-th birth", applies=_is_timed, format=2),
    "phi_then": Stored(
        ("n",),
        "pore area at the time of the n-th birth, with growing objects as they then were",
        applies=_is_timed,
        format=2,
    ),
    GROUND: Stored(
        (SPECIES,), "the species' share of the area that the late objects cover", applies=_is_mixed, format=3
    ),
    MENDED: Stored((), "1 where objects could tie, and were packed by release 1.2 or later", applies=may_tie, format=4),
}
FORMAT_OF_MEASURES = 4


def names_for(case: Case, model: Model) -> list[str]:
    """Those of ours that a member of this case gets."""
    return [name for name, stored in OURS.items() if stored.applies(case, model)]
