"""The parameters of the process, and the version of its random stream."""

import hashlib
import math
from dataclasses import dataclass

from .checks import positive_number, whole_number
from .errors import InputError
from .shapes import Bars, Case, Ellipse

# Raise this with any change that alters the packing that a seed gives.
STREAM_VERSION = 1

ORIENTATIONS = ("random", "aligned", "rotating")
CIRCUMRADIUS_CAP = 0.5  # a larger object could meet its own periodic image
MOST_OBJECTS = 2 * 10**9  # counts of sizes are 32-bit
_STEEPEST_TO_TURN = 1e5  # the search tries a few times this many angles an object


@dataclass(frozen=True)
class Model:
    """How objects are turned, and how a packing starts. `initial=None` is the paper's 4 or 8."""

    orientation: str = "random"
    initial: int | None = None
    initial_size: float = 0.125

    def __post_init__(self) -> None:
        orientation = str(self.orientation).strip().lower()
        if orientation not in ORIENTATIONS:
            raise InputError(f"{self.orientation!r} is not one of {', '.join(ORIENTATIONS)}", "orientation")
        object.__setattr__(self, "orientation", orientation)
        object.__setattr__(self, "initial_size", positive_number(self.initial_size, "initial_size"))
        if self.initial is not None:
            object.__setattr__(self, "initial", whole_number(self.initial, "initial", most=1000))

    def starting_objects(self, aspect: float) -> int:
        if self.initial is not None:
            return self.initial
        return 8 if aspect >= 100 else 4

    def check(self, case: Case) -> None:
        """Refuse a start that no arrangement could hold, and a search for angles that would not end."""
        if self.orientation == "rotating" and case.figure.steepness > _STEEPEST_TO_TURN:
            raise InputError(
                f"{case} has a side so nearly in line with its centre that its best angle cannot be found; "
                "lower the aspect, or move the centre",
                "orientation",
            )
        count = self.starting_objects(case.aspect)
        largest = CIRCUMRADIUS_CAP / case.figure.circumradius
        if count and self.initial_size > largest:
            raise InputError(
                f"{case} at r = {self.initial_size:g} would meet its own periodic image; "
                f"the most is {math.floor(largest * 1e4) / 1e4:g}",
                "initial_size",
            )
        covered = count * case.figure.area * self.initial_size**2
        if covered >= 1:
            raise InputError(
                f"{count} starting objects of r = {self.initial_size:g} cannot be placed: for {case} they "
                f"have {covered:.3g} times the box's area; use fewer or smaller ones",
                "initial",
            )

    def stream_key(self, case: Case) -> int:
        """With the seed, this decides a member's random numbers."""
        start = self.starting_objects(case.aspect), self.initial_size
        text = repr((case.shape, case.aspect, self.orientation, *start))
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16], "big")

    def relative_cost(self, case: Case) -> float:
        """Roughly the time an object, in squares. It only sizes portions of work."""
        match figure := case.figure:
            case Ellipse(aspect=1):
                return 1
            case Bars(count=count):
                cost = (1 + count) / 2 + count**2 / 40
            case _:
                cost = 3 + len(figure.vertices) / 32
        if self.orientation == "rotating":
            return cost * (50 + 12 * figure.steepness)
        return cost * self.spread(case)

    def spread(self, case: Case) -> float:
        """Parallel needles stay long when crowded, so each crosses about this many times more cells."""
        if self.orientation != "aligned":
            return 1.0
        return max(1.0, math.sqrt(min(case.figure.slenderness, 1e4) / 4))
