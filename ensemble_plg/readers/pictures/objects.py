"""From the objects of a scene to their traces, counting all that is left out."""

import numpy as np
from scipy import ndimage

from ...errors import InputError
from ...errors.wording import counted
from ...shapes.traces import Trace
from .. import limits
from ..filling import SPECK, small_pieces_note
from ..reading import Backdrop
from .contours import Patch, traces_around
from .doubts import margin_doubts, wall_doubts
from .raster import count_pieces, histogram, strips_of
from .scene import FEWEST_PIXELS, Box, Scene

_SCANNERS_RIM = 0.03  # of the picture's width
_STRIP = 4  # times as long as it is wide
_ROOM = 2  # pixels around an object, for the shades at its edge


def traced(scene: Scene, backdrop: Backdrop, stretch: float, min_area: float | None) -> tuple[list[Trace], list[str]]:
    """The traces and notes. `stretch` is a pixel's height, and so its area. The scene's objects are numbered anew."""
    areas = histogram(scene.objects, int(scene.objects.max()) + 1)[1:]
    least = _least_pixels(scene, areas) if min_area is None else min_area / stretch
    kept = np.flatnonzero((areas >= least) & (areas > 0))
    if not len(kept):
        raise InputError(
            f"shows no object of {least:,.0f} pixels or more on its background; `min_area` sets the least area kept"
        )
    limits.check_count(len(kept), limits.MOST_OUTLINES, "outlines (`min_area` leaves out the small ones)")
    specks = areas[(areas < least) & (areas > 0)].tolist()
    boxes = _boxes(scene.objects, kept + 1, len(areas))

    notes = []
    if scene.ground is not None:
        notes += _doubts(scene, boxes, int(areas[kept].argmax()), backdrop)
    strips = _scanner_strips(scene, boxes)
    traces, too_thin, in_pieces = [], 0, 0
    for index, box in enumerate(boxes):
        if index in strips:
            continue
        wider = tuple(slice(max(0, part.start - _ROOM), part.stop + _ROOM) for part in box)
        patch = _patch(scene, index + 1, wider)
        own, small = traces_around(patch, (wider[1].start, wider[0].start), None if min_area is None else least)
        specks += small
        if not (own or small):
            too_thin += 1
        if scene.ground is not None and count_pieces(patch.inside, least) > 1:
            in_pieces += 1
        name = scene.ids[kept[index]] if scene.ids else ""
        value = scene.values[kept[index]] if scene.values else name
        traces += [_finished(each, stretch, scene.objects.shape, box)._replace(id=name, own_id=value) for each in own]
        limits.check_count(len(traces), limits.MOST_OUTLINES, "outlines (`min_area` leaves out the small ones)")
    if not traces:
        raise InputError("shows only thin lines or specks; if the objects lie between the lines, give their `label`")

    notes += small_pieces_note([stretch * area for area in specks], min_area)
    if strips:
        notes.append(f"left out {counted(len(strips), 'strip')} along the picture's edge")
    if too_thin:
        notes.append(f"left out {counted(too_thin, 'object')} too thin to trace")
    if in_pieces and scene.ids:
        notes.append(
            f"found {counted(in_pieces, 'label')} in several pieces; if the labels are classes, `label` takes one "
            f"and keeps all its pieces apart ({scene.ground} was taken for the background)"
        )
    elif in_pieces:
        notes.append(f"found {counted(in_pieces, 'object')} whose parts meet only at corners; `label` parts them")
    return traces, notes


def _doubts(scene: Scene, boxes: list[Box], largest: int, backdrop: Backdrop) -> list[str]:
    """A frame has few pixels, but the widest box."""
    widest = int(np.argmax([scene.objects[box].size for box in boxes]))
    for index in dict.fromkeys([largest, widest]):
        if notes := margin_doubts(_patch(scene, index + 1, boxes[index]), boxes[index], scene, backdrop):
            return notes
    return wall_doubts(_patch(scene, largest + 1, boxes[largest]), scene)


def _least_pixels(scene: Scene, areas: np.ndarray) -> float:
    """A label was given on purpose, however small. What merely stands out from the ground may be dirt."""
    if scene.contrast is None:
        return FEWEST_PIXELS
    return max(FEWEST_PIXELS, SPECK * areas.max(initial=0))


def _boxes(objects: np.ndarray, kept: np.ndarray, count: int) -> list[Box]:
    # Specks may come by the million, so the objects are numbered anew before their boxes are found.
    numbers = np.zeros(count + 1, objects.dtype)
    numbers[kept] = np.arange(1, len(kept) + 1)
    for rows in strips_of(objects):
        rows[:] = numbers[rows]
    boxes = ndimage.find_objects(objects)
    spanned = sum((rows.stop - rows.start) * (columns.stop - columns.start) for rows, columns in boxes)
    limits.check_count(spanned, 4 * limits.MOST_PIXELS, "pixels in the boxes around its objects")
    return boxes


def _patch(scene: Scene, number: int, box: Box) -> Patch:
    contrast = None if scene.contrast is None else scene.contrast[box]
    return Patch(scene.objects[box] == number, contrast, scene.is_region)


def _scanner_strips(scene: Scene, boxes: list[Box]) -> set[int]:
    """The places of the objects that may be the shadow which a scanner leaves along the edge of its glass."""
    if scene.contrast is None:
        return set()
    strips = {
        index
        for index, box in enumerate(boxes)
        for across, along, size in zip(box, box[::-1], scene.objects.shape, strict=True)
        if across.stop < _SCANNERS_RIM * size or across.start > (1 - _SCANNERS_RIM) * size
        if along.stop - along.start > _STRIP * (across.stop - across.start)
    }
    return strips if len(strips) < len(boxes) else set()


def _finished(trace: Trace, stretch: float, shape: tuple[int, ...], box: Box) -> Trace:
    notes = trace.notes
    may_be_cut = any(part.start == 0 or part.stop == size for part, size in zip(box, shape, strict=True))
    outer = trace.rings[0]
    if may_be_cut and (outer.min() < _ROOM or (outer.max(axis=0) > np.subtract(shape[::-1], _ROOM)).any()):
        notes += ("touches the picture's edge, so it may be cut off",)
    return trace._replace(rings=[ring * [1, stretch] for ring in trace.rings], notes=notes)
