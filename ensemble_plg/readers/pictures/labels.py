"""Segmentations: each value, palette index or flat colour is a label."""

import numpy as np

from ...errors import InputError
from ...errors.wording import arguments, some
from ...host.system import quoted
from .contrast import PLAIN, by_contrast
from .raster import CLEAR, Raster, border_of, count_pieces, histogram, sample_step, strips_of
from .scene import FEWEST_PIXELS, Scene

_ZERO_IS_GROUND = 0.2  # of the border is enough
_LIKE_A_LABEL = 2  # times the largest label: a smaller ground may be one itself
_MOST_CLASSES = 5  # more values than this are labels of single objects
_RIM_CONTACT = 0.5  # of the other labels' boundary lies along a rim
_RIM_THICKNESS = 0.5  # of the other labels' thickness, at most


def by_labels(raster: Raster) -> Scene | None:
    """The labels of a flat picture; None if it has fewer than two besides its ground."""
    values = raster.values()
    distinct = np.unique(np.concatenate([np.unique(rows) for rows in strips_of(values)]))
    if len(distinct) <= 2:
        return None
    ground = _ground(raster, values, distinct)
    labels = distinct if ground is None else distinct[distinct != ground]
    objects = np.empty(values.shape, np.int32)
    for rows, own in zip(strips_of(values), strips_of(objects), strict=True):
        own[:] = np.searchsorted(labels, rows) + 1
        if ground is not None:
            own[rows == ground] = 0
    del values
    areas = histogram(objects, len(labels) + 1)
    has_colours = raster.is_coloured or raster.was_coloured or raster.palette is not None
    if has_colours and np.count_nonzero(areas[1:] >= FEWEST_PIXELS) == 1:
        return None  # a mask with a few stray pixels

    notes = []
    if raster.no_data in labels:
        objects[objects == np.argmax(labels == raster.no_data) + 1] = 0
        notes.append(f"left out the pixels of {raster.no_data:g}, which it marks as having no data")
    may_be_classes = len(labels) <= _MOST_CLASSES
    # Far more pieces than labels are a sign of classes.
    if may_be_classes and ground != 0 and _rim(objects + 1) == 1 and count_pieces(objects > 0) > 2 * len(labels):
        raise _classes_error(raster, distinct, ", with rims along the border")
    if rim := _rim(objects):
        within = len(labels) - 1
        if may_be_classes and (within == 1 or count_pieces((objects > 0) & (objects != rim)) > 2 * within):
            raise _classes_error(raster, distinct, f", with {raster.name_of(labels[rim - 1])} as the rims")
        objects[objects == rim] = 0
        notes.append(f"left out {raster.name_of(labels[rim - 1])}, which is a rim around the other labels")
    is_usual = ground == 0 and _is_whole_numbers(raster)
    if not (is_usual or notes) and (mask := _as_a_mask(raster, objects, labels)):
        return mask
    ground_name = "nothing" if ground is None else raster.name_of(ground)
    if not is_usual:
        kind = "flat colours" if raster.is_coloured or raster.palette is not None else "values"
        notes.append(
            f"read its {len(labels):,} {kind} as labels, with {ground_name} as the background; `label` takes one"
        )
    if ground is not None and _is_like_a_label(objects == 0, areas):
        doubt = f"if it is a label too, {arguments(label=ground_name)} takes it"
        notes.append(f"left out {ground_name} as the background, though it is one patch like the others; {doubt}")
    ids = [raster.name_of(label).removeprefix("#") for label in labels]
    return Scene(objects, ids=ids, ground=ground_name, notes=tuple(notes))


def _is_whole_numbers(raster: Raster) -> bool:
    is_grey = not (raster.is_coloured or raster.was_coloured) and raster.palette is None
    return is_grey and raster.pixels.dtype.kind in "iu"


def _ground(raster: Raster, values: np.ndarray, distinct: np.ndarray) -> float | None:
    """The value of the ground; None if labels fill the whole picture."""
    if raster.is_coloured and distinct[0] == CLEAR:
        return CLEAR
    on_border, counts = np.unique(border_of(values), return_counts=True)
    shares = counts / counts.sum()
    if shares[on_border == 0].sum() > _ZERO_IS_GROUND and distinct[0] == 0:
        return 0
    if raster.no_data in distinct:
        return 0 if 0 in distinct else distinct[distinct == raster.no_data][0]
    if shares.max() >= PLAIN:
        return on_border[shares.argmax()]
    if len(distinct) <= _MOST_CLASSES:
        raise _classes_error(raster, distinct, " and no plain background")
    return 0 if 0 in distinct else None


def _classes_error(raster: Raster, distinct: np.ndarray, sign: str) -> InputError:
    names = some([quoted(raster.name_of(value)) for value in distinct], most=_MOST_CLASSES + 1)
    return InputError(
        f"looks like a mask of classes ({names}){sign}; `label` is needed to say which class the objects are, "
        "and `min_area` sets the least area kept",
        "label",
    )


def _rim(objects: np.ndarray) -> int | None:
    """The label that is a thin band around the others, if there is one."""
    lines = objects[:: sample_step(objects)], objects.T[:: sample_step(objects.T)]
    pairs = []
    for rows in lines:
        steps = rows[:, 1:] != rows[:, :-1]
        pairs.append(np.stack([rows[:, 1:][steps], rows[:, :-1][steps]]))
    one, other = np.hstack(pairs)
    own, neighbour = np.concatenate([one, other]), np.concatenate([other, one])
    if not own.any():
        return None
    rim = int(np.bincount(own[own > 0]).argmax())
    is_other = (own != rim) & (own > 0)
    if not is_other.any() or np.mean(neighbour[is_other] == rim) < _RIM_CONTACT:
        return None
    rim_area = sum(np.count_nonzero(rows == rim) for rows in lines)
    other_area = sum(np.count_nonzero(rows) for rows in lines) - rim_area
    rim_thickness = rim_area / np.count_nonzero(own == rim)
    return rim if rim_thickness < _RIM_THICKNESS * other_area / np.count_nonzero(is_other) else None


def _is_like_a_label(ground: np.ndarray, areas: np.ndarray) -> bool:
    """Superpixels are often counted from 0. `areas` are those of the ground, and then of each label."""
    is_small = areas[0] < _LIKE_A_LABEL * areas[1:].max() and np.mean(border_of(ground)) < PLAIN
    return bool(is_small) and count_pieces(ground) == 1


def _as_a_mask(raster: Raster, objects: np.ndarray, labels: np.ndarray) -> Scene | None:
    """If each piece that stands out from the ground has one label, their colours tell nothing more than a mask does."""
    try:
        mask = by_contrast(raster)
    except InputError:
        return None
    numbers = np.zeros(mask.objects.max() + 1, objects.dtype)  # of the label under each piece
    numbers[mask.objects] = objects
    if numbers[0] or not numbers[1:].all() or not np.array_equal(numbers[mask.objects], objects):
        return None
    note = f"took all {len(labels):,} values or colours besides {mask.ground} for objects; `label` takes one"
    values = None if raster.is_coloured else [raster.name_of(label) for label in labels[numbers[1:] - 1]]
    return mask._replace(notes=(note,), values=values)
