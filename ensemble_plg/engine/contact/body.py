"""An object's place, and turning between frames."""

from typing import NamedTuple

from ..machine.compiler import inline
from ..machine.lanes import Lanes

# Tests against cells err on the safe side by this distance, which is far above any rounding.
MARGIN = 1e-13


class Body(NamedTuple):
    """One object, or four in lanes. (c, s) is its short axis."""

    x: Lanes
    y: Lanes
    r: Lanes
    c: Lanes
    s: Lanes
    species: Lanes  # its place in a mixture, and else 0: an integer, or floats in lanes


@inline
def resized(body: Body, r: float) -> Body:
    return Body(body.x, body.y, r, body.c, body.s, body.species)


@inline
def rotate(x: Lanes, y: Lanes, c: Lanes, s: Lanes) -> tuple[Lanes, Lanes]:
    return x * c - y * s, x * s + y * c


@inline
def in_frame(body: Body, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """A point's place along the body's short and long axes."""
    dx, dy = x - body.x, y - body.y
    return dx * body.c + dy * body.s, dy * body.c - dx * body.s


@inline
def relative_axis(frame: Body, body: Body) -> tuple[Lanes, Lanes]:
    """The short axis of `body`, in the axes of `frame`."""
    return body.c * frame.c + body.s * frame.s, body.s * frame.c - body.c * frame.s
