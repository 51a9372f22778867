"""Pictures: telling objects from a plain ground."""

import io
import warnings
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageOps
from scipy import ndimage

from ..errors import InputError
from . import limits
from .contours import Patch, traces_around
from .reading import Choices, Reading
from .regions import SPECK, specks_note

_FEWEST_PIXELS = 30
_SAMPLE = 1500  # pixels along a side that statistics are taken from
_ROWS_AT_ONCE = 256
_RIM = 0.03  # of the picture's width
_PLAIN = 0.6  # of the border must be ground


class _Scene(NamedTuple):
    labels: np.ndarray  # 0 for the ground
    contrast: np.ndarray | None  # with the ground, from 0 to 255; None if the picture came as labels


def read_picture(raw: bytes, choices: Choices) -> Reading:
    pixels, notes = _pixels(raw)
    scene = _as_labels(pixels) or _by_contrast(pixels)
    del pixels
    areas = _histogram(scene.labels, int(scene.labels.max()) + 1)[1:]
    least = max(_FEWEST_PIXELS, 0 if scene.contrast is None else SPECK * areas.max(initial=0))
    kept = np.flatnonzero(areas >= least) + 1
    if not len(kept):
        raise InputError(f"shows no object of {_FEWEST_PIXELS} pixels or more against its ground")
    limits.check_count(len(kept), limits.MOST_OUTLINES, "outlines")
    notes += specks_note(int(np.count_nonzero(areas)) - len(kept))

    # Specks may come by the million, so the objects are numbered anew before their boxes are found.
    numbers = np.zeros(len(areas) + 1, scene.labels.dtype)
    numbers[kept] = np.arange(1, len(kept) + 1)
    for rows in _strips(scene.labels):
        rows[:] = numbers[rows]
    boxes, traces = ndimage.find_objects(scene.labels), []
    spanned = sum((rows.stop - rows.start) * (columns.stop - columns.start) for rows, columns in boxes)
    limits.check_count(spanned, 4 * limits.MOST_PIXELS, "pixels in the boxes around its objects")
    are_rims = [scene.contrast is not None and _is_rim(box, scene.labels.shape) for box in boxes]
    notes += ("left out a strip along the picture's edge",) * (any(are_rims) and not all(are_rims))
    for number, (label, box, is_rim) in enumerate(zip(kept, boxes, are_rims, strict=True), start=1):
        if is_rim and not all(are_rims):
            continue
        is_cut = any(part.start == 0 or part.stop == size for part, size in zip(box, scene.labels.shape, strict=True))
        box = tuple(slice(max(0, part.start - 2), part.stop + 2) for part in box)
        patch = Patch(scene.labels[box] == number, None if scene.contrast is None else scene.contrast[box])
        own_notes = notes + ("touches the picture's edge, so it may be cut off",) * is_cut
        for trace in traces_around(patch, (box[1].start, box[0].start)):
            traces.append(trace._replace(id=str(label) * (scene.contrast is None), notes=trace.notes + own_notes))
    return Reading(traces)


def _is_rim(box: tuple[slice, ...], shape: tuple[int, ...]) -> bool:
    """A scanner leaves a shadow along the edge of its glass."""
    return any(part.stop < _RIM * size or part.start > (1 - _RIM) * size for part, size in zip(box, shape, strict=True))


def _pixels(raw: bytes) -> tuple[np.ndarray, tuple[str, ...]]:
    """Over (row, column) or (row, column, colour), upright. Of a cut-out, only the opacity."""
    with limits.parsing("a picture"), warnings.catch_warnings(action="ignore"):
        try:
            image: Image.Image = Image.open(io.BytesIO(raw), formats=("PNG", "TIFF", "JPEG"))
            count = image.width * image.height
        except Image.DecompressionBombError:
            count = limits.MOST_PIXELS + 1
        limits.check_count(count, limits.MOST_PIXELS, "pixels")
        notes = ("only the first page is read",) * (image.format != "MPO" and getattr(image, "is_animated", False))
        ImageOps.exif_transpose(image, in_place=True)
        if image.has_transparency_data and not image.mode.startswith("I"):
            opacity = np.asarray((image if "A" in image.mode else image.convert("RGBA")).getchannel("A"))
            if np.mean(_border(opacity) < 128) > 0.25:
                return opacity, notes
        if image.mode not in ("L", "RGB", "F") and not image.mode.startswith("I"):
            image = image.convert("L" if image.mode in ("1", "LA") else "RGB")
        pixels = np.asarray(image)
    return np.nan_to_num(pixels, posinf=0, neginf=0) if pixels.dtype.kind == "f" else pixels, notes


def _border(pixels: np.ndarray) -> np.ndarray:
    return np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])


def _strips(pixels: np.ndarray) -> list[np.ndarray]:
    """Views of a few rows each: NumPy would copy a whole scan into wider numbers."""
    return [pixels[start : start + _ROWS_AT_ONCE] for start in range(0, len(pixels), _ROWS_AT_ONCE)]


def _histogram(values: np.ndarray, size: int) -> np.ndarray:
    counts = np.zeros(size, np.int64)
    for rows in _strips(values):
        own = np.bincount(rows.ravel())
        counts[: len(own)] += own
    return counts


def _as_labels(pixels: np.ndarray) -> _Scene | None:
    """A segmentation gives each object a number of its own on a ground of 0, and has no shades at its edges."""
    if pixels.ndim != 2 or pixels.dtype.kind not in "iu" or not 0 == pixels.min() < pixels.max() < 2**24:
        return None
    rows = pixels[:: -(-len(pixels) // _SAMPLE)]
    steps = rows[:, 1:] != rows[:, :-1]
    is_flat = np.count_nonzero(steps[:, 1:] & steps[:, :-1]) < 0.1 * np.count_nonzero(steps)
    if not (is_flat and len(np.unique(rows)) > 2 and np.mean(_border(pixels) == 0) > 0.2):
        return None
    return _Scene(pixels.astype(np.int32), None)


def _by_contrast(pixels: np.ndarray) -> _Scene:
    pixels = pixels if pixels.ndim == 3 else pixels[..., None]
    border, corners = _border(pixels).astype(float), pixels[[0, 0, -1, -1], [0, -1, 0, -1]].astype(float)
    # An object that is cropped tightly may fill most of the border, but seldom its corners.
    ground = np.median(corners if not np.ptp(corners, axis=0).any() else border, axis=0).astype(np.float32)

    def distance(rows: np.ndarray) -> np.ndarray:
        return np.maximum.reduce([abs(rows[..., k] - level) for k, level in enumerate(ground)])

    farthest = max(float(distance(rows).max()) for rows in _strips(pixels))
    if not farthest:
        raise InputError("is all of one colour")
    contrast = np.vstack([np.rint(distance(rows) * (255 / farthest)).astype(np.uint8) for rows in _strips(pixels)])
    threshold = _otsu(_histogram(contrast, 256))
    if np.mean(_border(contrast) <= threshold) < _PLAIN and np.ptp(corners, axis=0).any():
        raise InputError("has no plain ground along its edges; cut the object out, or crop the picture to its ground")
    return _Scene(ndimage.label(contrast > threshold, np.ones((3, 3)))[0], contrast)


def _otsu(counts: np.ndarray) -> int:
    """The level that parts the pixels into the two most distinct classes; the middle one, if several do."""
    below, sums = np.cumsum(counts).astype(float), np.cumsum(counts * np.arange(len(counts))).astype(float)
    between = (sums[-1] * below - sums * below[-1]) ** 2 / np.maximum(below * (below[-1] - below), 1)
    return int(np.median(np.flatnonzero(between == between.max())))
