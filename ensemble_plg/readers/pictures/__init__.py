"""Pictures: photographs, masks and segmentations."""

from scipy import ndimage

from ..reading import Choices, Reading
from .backdrop import backdrop_of
from .chosen import by_choice
from .contrast import by_contrast
from .decoding import decoded
from .labels import by_labels
from .objects import traced
from .scene import Scene


def read_picture(raw: bytes, choices: Choices) -> Reading:
    """A trace for each object of a PNG, JPEG or TIFF, in widths of a pixel and with y downwards."""
    raster = decoded(raw)
    is_flat = raster.is_flat()
    if choices.label is not None:
        scene = by_choice(raster, choices.label.strip())
    else:
        scene = (by_labels(raster) if is_flat else None) or by_contrast(raster)
    if choices.is_region:
        scene = _as_one_region(scene)
    backdrop, stretch, notes, placement = backdrop_of(raster, is_flat), raster.stretch, raster.notes, raster.placement
    if placement and placement.is_by_a_matrix and choices.is_region:
        stretch = 1.0  # stretching and undoing it would change the last bits, by which a run knows its region
    del raster  # a scan's pixels take as much memory as its objects
    traces, left_out = traced(scene, backdrop, stretch, choices.min_area)
    reading = Reading(traces, (*notes, *scene.notes, *left_out), backdrop)
    return placement.placed(reading, stretch) if placement and choices.is_region else reading


def _as_one_region(scene: Scene) -> Scene:
    """Labels that were traced one by one would keep walls between them."""
    if scene.ids:
        notes = (*scene.notes, "all its labels together are the region; `label` takes one")
        scene = Scene(ndimage.label(scene.objects > 0)[0], notes=notes)
    return scene._replace(is_region=True)
