"""A colour, a marker and a name for each case, which stay the same from figure to figure."""

import colorsys
import math
import re
import zlib
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb, to_rgba

from .style import is_styled, plain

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
_COLOURS = (
    "#000000",
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#AA3377",
    "#997700",
    "#56B4E9",
    "#E69F00",
    "#7755CC",
    "#888888",
)
_MARKERS = "os^Dv<>phPX*d"
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)))

Kind = tuple[str, float | None]  # a shape, and an aspect unless that is an axis of the figure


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


def _users_colours() -> list[str]:
    """Those of their Matplotlib style, if it sets any."""
    cycle = mpl.rcParams["axes.prop_cycle"].by_key().get("color", []) if is_styled("axes.prop_cycle") else []
    return [to_hex(colour) for colour in cycle]


def is_dark(ax: Axes) -> bool:
    """Its ground. Where that is transparent, light text says so."""
    *ground, opacity = to_rgba(ax.get_facecolor())
    return bool(np.mean(ground) < 0.5 if opacity else np.mean(to_rgb(ax.xaxis.label.get_color())) > 0.5)


def ink(ax: Axes, colour: str) -> str:
    """A colour that was chosen for white paper, so that it stands out as much from the ground of these axes."""
    if not is_dark(ax) or colour in _users_colours():
        return colour
    hue, lightness, saturation = colorsys.rgb_to_hls(*to_rgb(colour))
    return to_hex(colorsys.hls_to_rgb(hue, 1 - 0.8 * lightness, saturation))


def inked(ax: Axes, look: Look) -> Look:
    return look | {"color": ink(ax, look["color"])}


def colours_for(count: int, are_ordered: bool = False) -> list[str]:
    """Unlike ones; or for the rising values of a number, steps along a scale from dark to light."""
    for palette in () if are_ordered else (_users_colours(), _COLOURS):
        if count <= len(palette):
            return list(palette[:count])
    scale, ends = (mpl.rcParams["image.cmap"], (0.0, 0.78)) if are_ordered else ("turbo", (0.03, 0.97))
    return [to_hex(colour) for colour in mpl.colormaps[scale](np.linspace(*ends, count))]


def marks_of(number: int) -> Look:
    """A marker and dashes, which together differ for the first 78."""
    return {"marker": _MARKERS[number % len(_MARKERS)], "linestyle": _DASHES[number % len(_DASHES)]}


def looks_of(kinds: Sequence[Kind]) -> dict[Kind, Look]:
    """Each has its usual look, but for a colour that an earlier one has taken."""
    looks = {kind: look_of(*kind) for kind in kinds}
    if (in_order := _as_a_family(list(looks))) or len(looks) <= len(_users_colours()):
        colours = colours_for(len(looks), are_ordered=bool(in_order))
        return {kind: looks[kind] | {"color": colour} for kind, colour in zip(in_order or looks, colours, strict=True)}
    usual = [look["color"] for look in looks.values()]
    spare = (
        colour for colour in (*_COLOURS[1:], *colours_for(4 * len(looks) + 11)[::2]) if colour.lower() not in usual
    )
    for number, look in enumerate(looks.values()):
        if look["color"] in usual[:number]:
            look["color"] = next(spare, look["color"])
    return looks


def _as_a_family(kinds: list[Kind]) -> list[Kind]:
    """In order, if their names differ only in a last number, as polygon_3, polygon_4 and polygon_6 do; or else none."""
    parts = [re.fullmatch(r"(.*?)(\d+(?:\.\d+)?)", shape) for shape, _ in kinds]
    numbers = {kind: float(part[2]) for kind, part in zip(kinds, parts, strict=True) if part}
    is_one_family = len({part and part[1] for part in parts}) == 1 and len(set(numbers.values())) == len(kinds) > 2
    return sorted(kinds, key=numbers.__getitem__) if is_one_family else []


def marks_by_kind(kinds: Sequence[Kind]) -> dict[Kind, Look]:
    """Where colour tells the runs apart. Shapes keep their usual marks, if those differ."""
    usual = {kind: {key: look_of(*kind)[key] for key in ("marker", "linestyle")} for kind in kinds}
    if all(len({look[key] for look in usual.values()}) == len(usual) for key in ("marker", "linestyle")):
        return usual
    return {kind: marks_of(number) for number, kind in enumerate(usual)}


def shape_label(shape: str) -> str:
    return plain(shape.replace("_", "-") if shape == "six_spoke" else shape)


def label_of(shape: str, aspect: float | None) -> str:
    if aspect == 1 and shape == "rectangle":
        return "square"
    return shape_label(shape) if aspect in (1, None) else f"{shape_label(shape)} {aspect:g}"
