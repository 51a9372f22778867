"""Pictures: photographs, masks and segmentations."""

from ..reading import Choices, Reading
from .backdrop import backdrop_of
from .chosen import by_choice
from .contrast import by_contrast
from .decoding import decoded
from .labels import by_labels
from .objects import traced


def read_picture(raw: bytes, choices: Choices) -> Reading:
    """Trace the objects of a picture.

    Parameters
    ----------
    raw : bytes
        A PNG, JPEG or TIFF.
    choices : Choices
        Its `label` picks the pixels of one value or colour, and its `min_area` replaces the rule on specks.

    Returns
    -------
    Reading
        A trace for each object, in widths of a pixel and with y downwards; notes; and a small copy of the picture.
    """
    raster = decoded(raw)
    is_flat = raster.is_flat()
    if choices.label is not None:
        scene = by_choice(raster, choices.label.strip())
    else:
        scene = (by_labels(raster) if is_flat else None) or by_contrast(raster)
    backdrop, stretch, notes = backdrop_of(raster, is_flat), raster.stretch, raster.notes
    del raster  # a scan's pixels take as much memory as its objects
    traces, left_out = traced(scene, backdrop, stretch, choices.min_area)
    return Reading(traces, (*notes, *scene.notes, *left_out), backdrop)
