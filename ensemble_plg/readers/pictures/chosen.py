"""The objects that a user names by their value or colour."""

import numpy as np
from scipy import ndimage

from ...errors import InputError
from ...errors.wording import arguments, some
from ...host.system import quoted
from ..colours import colour_named, packed, unpacked
from .contrast import contrast_with, otsu
from .raster import CLEAR, Raster, border_of, count_pieces, sample_step
from .scene import Scene

_MOST_FLAT_VALUES = 8  # so few are classes, however thin their bands
_NEAR = 0.125  # of the range of shades: a pixel farther from the value is never taken for it
_AROUND = 0.5  # of the border


def by_choice(raster: Raster, label: str) -> Scene:
    """Each piece of that value is an object. Pieces that meet only at a corner are two, as a thin wall leaves them."""
    value = _value_meant(raster, label)
    sample, counts = np.unique(raster.values(slice(None, None, sample_step(raster.pixels))), return_counts=True)
    notes = []
    if len(sample) <= _MOST_FLAT_VALUES or raster.is_flat() or raster.palette is not None or value == CLEAR:
        chosen = _exactly(raster, label, value)
    else:
        chosen, reach = _nearly(raster, value)
        notes.append(f"it has shades, so the pixels within {reach:.3g} of {label} were taken")
    if not chosen.any():
        commonest = [quoted(raster.name_of(each)) for each in sample[np.argsort(-counts, kind="stable")]]
        raise InputError(
            f"has no pixel of {arguments(label=label)}; its commonest values are {some(commonest, most=8)}", "label"
        )
    objects = ndimage.label(chosen)[0]
    if (around := _piece_around(objects)) and count_pieces(chosen) > 1:
        objects[objects == around] = 0
        notes.append(f"left out 1 piece of {label}, which is the background around the rest")
    return Scene(objects, notes=tuple(notes))


def _number(label: str) -> float | None:
    """Whole numbers keep all their digits."""
    for kind in (int, float):
        try:
            return kind(label)
        except ValueError:
            continue
    return None


def _value_meant(raster: Raster, label: str) -> float:
    """In the terms of `raster.values`, or else a colour of its palette."""
    number, colour = _number(label), colour_named(label)
    if label == "transparent" and raster.opacity is not None:
        return CLEAR
    if number is not None and abs(number) < 1e30:
        if not raster.is_coloured:
            return number
        if number not in range(256):
            raise InputError(f"is in colour, so `label` needs one, such as '#ff0000' or 255,0,0, not {label}", "label")
        return int(packed(np.full(3, number, np.uint8)))
    if colour is None:
        raise InputError(f"`label` needs a number, or a colour such as '#ff0000' or 255,0,0, not {label!r}", "label")
    if raster.is_coloured or raster.palette is not None:
        return colour
    if np.ptp(unpacked(colour)):
        raise InputError(f"has no colours, so `label` needs a number, not {label}", "label")
    return int(unpacked(colour)[0])


def _exactly(raster: Raster, label: str, value: float) -> np.ndarray:
    if value == CLEAR and label == "transparent" and raster.opacity is not None:
        return raster.opacity < 128
    if raster.palette is None:
        return raster.values() == value
    if _number(label) is None:
        return (packed(raster.palette) == value)[raster.pixels] & raster.is_opaque
    chosen = raster.pixels == value
    # The white of a picture of one bit is 1 to some programs, and 255 to others.
    return chosen if chosen.any() else (raster.palette == value).all(axis=1)[raster.pixels]


def _nearly(raster: Raster, value: float) -> tuple[np.ndarray, float]:
    """The near pixels that Otsu's threshold puts with the value, and how far from it they may be."""
    if raster.is_coloured:
        contrast, farthest = contrast_with(raster.pixels, unpacked(int(value)))
    else:
        contrast, farthest = contrast_with(raster.pixels[..., None], np.array([value]))
    whole_range = float(raster.pixels.max()) - float(raster.pixels.min())
    threshold = min(otsu(contrast), 255 * _NEAR * whole_range / farthest)
    return (contrast <= threshold) & raster.is_opaque, threshold * farthest / 255


def _piece_around(objects: np.ndarray) -> int:
    """The piece that runs along most of the border, or 0."""
    numbers, counts = np.unique(border_of(objects), return_counts=True)
    commonest = numbers[counts.argmax()]
    on_all_sides = all(commonest in side for side in (objects[0], objects[-1], objects[:, 0], objects[:, -1]))
    return int(commonest) if on_all_sides and counts.max() > _AROUND * counts.sum() else 0
