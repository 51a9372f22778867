"""A colour, a marker and a name for each case, which stay the same from figure to figure."""

import colorsys
import math
import zlib
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb, to_rgba

from .style import plain

Look = dict[str, Any]  # Matplotlib's keywords for a line

# Hues from Okabe and Ito and from Paul Tol, which colour-blind readers can tell apart.
_LOOKS = {
    "disk": ("#000000", "o", "-"),
    "rectangle": ("#0072B2", "s", "-"),
    "cross": ("#D55E00", "P", "--"),
    "six_spoke": ("#009E73", "h", "-."),
    "star": ("#AA3377", "*", ":"),
    "sphere": ("#332288", "o", "-"),
    "sphere_4": ("#117733", "^", "--"),
    "sphere_5": ("#CC6677", "D", "-."),
    "sphere_6": ("#882255", "v", ":"),
    "ellipse": ("#997700", "d", "--"),
}
_OTHER_HUES = ("#332288", "#117733", "#882255", "#44AA99", "#CC6677", "#999933", "#555555")
_OTHER_MARKERS = "^v<>pXD"
_OTHER_DASHES = ("--", "-.", ":")
_RUN_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#AA3377", "#997700")
RUN_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)))


def look_of(shape: str, aspect: float | None = None) -> Look:
    """The shape sets hue, marker and dashes; the aspect runs the hue from light (1) to dark (100)."""
    hue, marker, dashes = _LOOKS.get(shape) or _look_by_name(shape)
    colour = np.array(to_rgb(hue))
    if aspect is not None and shape not in ("disk", "star") and not shape.startswith("sphere"):
        depth = min(math.log10(aspect), 2.6) - 0.9
        depth *= 0.55 if depth > 0 or shape in ("rectangle", "cross") else 0.15  # others mostly run at aspect 1
        colour = colour * (1 - depth) if depth > 0 else colour - (1 - colour) * depth
    return {"color": to_hex(tuple(colour)), "marker": marker, "linestyle": dashes}


def _look_by_name(shape: str) -> tuple[str, str, str]:
    """Polygons with one side more differ in all three."""
    sides = shape.removeprefix("polygon_")
    code = 57 * int(sides) if sides != shape and sides.isdecimal() else zlib.crc32(shape.encode())
    return _OTHER_HUES[code % 7], _OTHER_MARKERS[code // 7 % 7], _OTHER_DASHES[code // 49 % 3]


def is_dark(ax: Axes) -> bool:
    """Its ground. Where that is transparent, light text says so."""
    *ground, opacity = to_rgba(ax.get_facecolor())
    return bool(np.mean(ground) < 0.5 if opacity else np.mean(to_rgb(ax.xaxis.label.get_color())) > 0.5)


def ink(ax: Axes, colour: str) -> str:
    """A colour that was chosen for white paper, so that it stands out as much from the ground of these axes."""
    if not is_dark(ax):
        return colour
    hue, lightness, saturation = colorsys.rgb_to_hls(*to_rgb(colour))
    return to_hex(colorsys.hls_to_rgb(hue, 1 - 0.8 * lightness, saturation))


def inked(ax: Axes, look: Look) -> Look:
    return look | {"color": ink(ax, look["color"])}


def run_colour(ax: Axes, number: int) -> str:
    return ink(ax, _RUN_COLOURS[number % len(_RUN_COLOURS)])


def shape_label(shape: str) -> str:
    return plain(shape.replace("_", "-") if shape == "six_spoke" else shape)


def label_of(shape: str, aspect: float | None) -> str:
    if aspect == 1 and shape == "rectangle":
        return "square"
    return shape_label(shape) if aspect in (1, None) else f"{shape_label(shape)} {aspect:g}"
