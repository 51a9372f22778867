"""What a real renderer shows of a drawing, as polygons in the drawing's units."""

import io
import math
from functools import partial
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import resvg_py
import shapely
from PIL import Image
from scipy import ndimage

from ...errors import InputError
from ...host.limited import OverLimitError, call_limited
from ...shapes.mending import polygons_in
from .. import limits
from ..colours import unpacked
from ..filling import pieces_above
from .document import SVG

MOST_BYTES = 1 << 30  # of memory for the renderer
MOST_SECONDS = 60  # of its processor time
NO_STROKES = "* { stroke: none !important; marker: none !important }"
_SOLID_LINES = "* { stroke-dasharray: none !important }"  # a dashed line closes as any other does
PIXELS = 1600  # along the longer side
_PIXELS_TO_FIND = 500  # for finding the part of the page that is drawn on
_FAINTEST = 12  # of 255: any less is not seen
_SAME_COLOUR = 8  # of 255, in each channel
_TOLERANCE = 0.2  # pixels by which a trace is simplified


class Window(NamedTuple):
    """A part of the drawing."""

    left: float
    top: float
    right: float
    bottom: float


class Rendering(NamedTuple):
    rgba: np.ndarray
    origin: tuple[float, float]
    pixel: float  # its side

    def paint(self) -> list[Any]:
        """All that is painted, in whatever colour."""
        return self._pieces(self.rgba[..., 3])

    def ink(self, ground: int) -> list[Any]:
        """All that is painted in another colour than the ground's."""
        return self._pieces((self._distance_from(ground) * (self.rgba[..., 3] / np.float32(255))).astype(np.uint8))

    def of_colour(self, colour: int) -> list[Any]:
        """All that shows in this colour."""
        return self._pieces(np.where(self._distance_from(colour) <= _SAME_COLOUR, self.rgba[..., 3], 0))

    def _distance_from(self, colour: int) -> np.ndarray:
        levels = unpacked(colour).astype(np.int16)
        return np.maximum.reduce([abs(self.rgba[..., channel] - levels[channel]) for channel in range(3)])

    def _pieces(self, strength: np.ndarray) -> list[Any]:
        """An edge lies at half of the strength beside it, so that pale paint and hairlines count in full."""
        strength = np.pad(strength, 1)
        beside = ndimage.maximum_filter(strength, 3)
        cover = np.where(beside >= _FAINTEST, strength / np.maximum(beside, 1).astype(np.float32), 0)
        inside = cover > 0.5
        edge_pixels = int(np.count_nonzero(inside[1:] != inside[:-1]))
        limits.check_count(edge_pixels, limits.MOST_POINTS // 3, "points once rendered")
        limits.check_count(len(traced := pieces_above(cover, 0.499)), limits.MOST_OUTLINES, "pieces once rendered")
        placed = ([(ring - 0.5) * self.pixel + self.origin for ring in rings] for rings in traced)
        pieces = [shapely.Polygon(outer, holes) for outer, *holes in placed]
        return polygons_in(shapely.simplify(np.array(pieces, object), _TOLERANCE * self.pixel, preserve_topology=False))


def drawn_part(root: Element, whole: Window) -> Window:
    """The window on all that is painted, so that a small drawing on a large page is rendered finely."""
    rough = rendered(root, whole, pixels=_PIXELS_TO_FIND)
    rows, columns = np.nonzero(rough.rgba[..., 3])
    if not len(rows):
        return whole
    left, top = rough.origin + (np.array([columns.min(), rows.min()]) - 2) * rough.pixel
    right, bottom = rough.origin + (np.array([columns.max(), rows.max()]) + 3) * rough.pixel
    return Window(max(left, whole.left), max(top, whole.top), min(right, whole.right), min(bottom, whole.bottom))


def rendered(root: Element, window: Window, style: str = "", pixels: int = PIXELS) -> Rendering:
    """The drawing is set in a page of our own, so that its own size never decides the number of pixels."""
    width, height = window.right - window.left, window.bottom - window.top
    pixel = max(width, height) / pixels
    if not 1e-30 < pixel < 1e30:
        raise InputError("has a page too large or too small to be rendered")
    columns, rows = max(1, math.ceil(width / pixel)), max(1, math.ceil(height / pixel))
    view = f"{window.left} {window.top} {columns * pixel} {rows * pixel}"
    page = Element(SVG + "svg", width=str(columns), height=str(rows), viewBox=view)
    page.append(root)
    with Image.open(io.BytesIO(_png_of(page, _SOLID_LINES + style)), formats=["PNG"]) as image:
        return Rendering(np.asarray(image.convert("RGBA")), (window.left, window.top), pixel)


def _png_of(page: Element, style: str) -> bytes:
    """resvg aborts when it cannot get memory, and cannot be interrupted."""
    text = ElementTree.tostring(page).decode()
    task = partial(resvg_py.svg_to_bytes, text, skip_system_fonts=True, dpi=96, style_sheet=style)
    try:
        return call_limited(task, MOST_BYTES, MOST_SECONDS)
    except OverLimitError as room:
        raise InputError(f"takes over {room} to render, which is the limit") from None
    except ChildProcessError as error:
        raise InputError(f"could not be rendered by resvg-py ({limits.brief(str(error))})") from None
