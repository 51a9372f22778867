"""The formulas that a kind of shape gives. It is a named tuple of its numbers, with these methods."""

from typing import Protocol

from ..machine.compiler import callable_when_compiled
from ..machine.lanes import Lanes
from .body import Body


@callable_when_compiled
class Shape(Protocol):
    """A square is given by its centre (x, y) and half its side."""

    @property
    def thickness(self) -> float:
        """About the radius of the largest disk in the object at r = 1."""

    def contact(self, old: Body, new: Body) -> Lanes:
        """The size at which `new` touches `old`; or, if that is more than `new.r`, anything from `new.r` up."""

    def extent(self, body: Body) -> tuple[float, float]:
        """At least the half-width and half-height that the object would have at r = 1."""

    def clearance(self, old: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
        """Negative if the object may meet the square."""

    def covers(self, old: Body, x: float, y: float, half: float) -> tuple[int, bool]:
        """The bits of some tiles of the square that lie wholly inside the object.

        Also a second look where `clearance` is negative: false only if the two do not meet.
        """


@callable_when_compiled
class CostlyShape(Shape, Protocol):
    """One whose `contact` takes a single pair, and a centre that lies outside `old`."""

    def lower_bound(self, old: Body, new: Body) -> Lanes:
        """At most `contact`, and not positive if `old` contains the centre of `new`."""

    def contains(self, old: Body, x: float, y: float) -> bool:
        """Whether the point lies in the object."""
