"""Masks of two tones, and photographs: the objects are what stands out from a plain ground."""

import numpy as np
from scipy import ndimage

from ...errors import InputError
from ..colours import colour_name, packed
from .raster import Raster, border_of, histogram, sample_step, strips_of
from .scene import Scene

PLAIN = 0.6  # of the border must be ground
_SURE = 0.9  # of the border: with less, the ground may as well be the objects
_FAINT = 0.3  # of the threshold: anything below that is the ground's own grain
_MUCH = 0.05  # of the objects' area
_UNEVEN = 0.25  # of the objects' contrast: a mask's pixels stay this close to it


def by_contrast(raster: Raster) -> Scene:
    """The ground has the colour of the border, and Otsu's threshold parts the objects from it."""
    shades = raster.shades()
    shades = shades if shades.ndim == 3 else shades[..., None]
    border, corners = border_of(shades).astype(float), shades[[0, 0, -1, -1], [0, -1, 0, -1]].astype(float)
    # An object that is cropped tightly may fill most of the border, but seldom its corners.
    corners_agree = (corners == corners[0]).all()
    ground = np.median(corners if corners_agree else border, axis=0)
    contrast, _ = contrast_with(shades, ground)
    threshold = otsu(contrast)
    ground_share = np.mean(border_of(contrast) <= threshold)
    if ground_share < PLAIN and not corners_agree:
        raise InputError(
            "has no plain background along its edges; cut the object out, crop the picture to its background, "
            "or give the objects' value or colour as `label`",
            "label",
        )
    name = _name_of(ground, raster)
    notes = _photograph_notes(contrast, threshold, name)
    if ground_share < _SURE and raster.opacity is None:
        notes.append(
            f"took {name} for the background, though it fills only {ground_share:.0%} of the border; "
            "`label` says which value or colour the objects have"
        )
    return Scene(ndimage.label(contrast > threshold, np.ones((3, 3)))[0], contrast, ground=name, notes=tuple(notes))


def contrast_with(shades: np.ndarray, colour: np.ndarray) -> tuple[np.ndarray, float]:
    """How far each pixel, over (row, column, channel), is from the colour, from 0 to 255; and what 255 stands for."""

    def distance(rows: np.ndarray) -> np.ndarray:
        return np.maximum.reduce([abs(rows[..., k] - level) for k, level in enumerate(levels)])

    levels = colour if shades.dtype.itemsize == 8 else colour.astype(np.float32)
    with np.errstate(over="ignore"):
        farthest = max(float(distance(rows).max()) for rows in strips_of(shades))
    if not farthest:
        raise InputError("is all of one colour")
    if not 1e-30 < farthest < np.inf:
        raise InputError("holds numbers too large or too small to be shades")
    strips = [np.rint(distance(rows) * (255 / farthest)).astype(np.uint8) for rows in strips_of(shades)]
    return np.vstack(strips), farthest


def otsu(contrast: np.ndarray) -> int:
    """The level that parts the pixels into the two most distinct classes; the middle one, if several do."""
    counts = histogram(contrast, 256)
    below, sums = np.cumsum(counts).astype(float), np.cumsum(counts * np.arange(len(counts))).astype(float)
    between = (sums[-1] * below - sums * below[-1]) ** 2 / np.maximum(below * (below[-1] - below), 1)
    return int(np.median(np.flatnonzero(between == between.max())))


def is_uneven(contrasts: np.ndarray) -> bool:
    """Whether these pixels, from well within the objects, are a photograph's and not a mask's."""
    return len(contrasts) > 0 and bool(np.ptp(np.percentile(contrasts, [2, 98])) > _UNEVEN * np.median(contrasts))


def _name_of(ground: np.ndarray, raster: Raster) -> str:
    if raster.opacity is not None:
        return "transparent"
    if len(ground) == 3 or raster.palette is not None:
        return colour_name(int(packed(np.resize(ground, 3).astype(np.uint8))))
    return f"{ground[0]:.10g}"


def _photograph_notes(contrast: np.ndarray, threshold: int, ground: str) -> list[str]:
    """A threshold cannot be wrong about two even tones. About any other picture it can."""
    step = sample_step(contrast)
    sample = contrast[::step, ::step]
    inside = sample > threshold
    notes = []
    core = sample[ndimage.minimum_filter(inside, 5)]
    if is_uneven(core):
        notes.append(
            f"read as a photograph: an object is what stands out from {ground}, and any that touch are one; "
            "if it is a map of objects with lines between them, `label` takes their value or colour"
        )
    faint = ndimage.minimum_filter(~inside & (sample > _FAINT * threshold), 5)
    share = np.count_nonzero(ndimage.maximum_filter(faint, 5)) / (np.count_nonzero(inside) or 1)
    if share > _MUCH:
        notes.append(
            f"left out fainter parts, with {share:.0%} of the objects' area: shadows, uneven light or pale objects"
        )
    return notes
