"""ImageJ's regions of interest, alone or in a RoiSet.zip."""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import shapely
from roifile import ROI_OPTIONS, ROI_SUBTYPE, ROI_TYPE, ImagejRoi

from ..errors import InputError
from ..errors.wording import counted
from ..shapes.features import Feature, traces_of
from ..shapes.mending import polygons_in, rings_of
from ..shapes.traces import Id
from ..shapes.trig import cos_sin
from . import limits
from .curves import along_bezier, spline
from .filling import SPECK, filled, small_pieces_note
from .reading import Choices, Reading

_AREAS = (ROI_TYPE.POLYGON, ROI_TYPE.FREEHAND, ROI_TYPE.TRACED)
_LINES = (ROI_TYPE.POLYLINE, ROI_TYPE.FREELINE)
_OVAL_CORNERS = 128
_MOVE, _CLOSE = 0, 4  # steps of a Java path. Those between are a line and two curves, with as many points as their code

logging.getLogger("roifile").addHandler(logging.NullHandler())  # our error says it


def read_rois(files: Mapping[str, bytes], choices: Choices) -> Reading:
    limits.check_count(len(files), limits.MOST_OUTLINES, "outlines")
    features, passed_over = [], Counter[str]()
    specks, points = [], 0
    for name, raw in files.items():
        with limits.parsing(f"an ImageJ ROI ({name!r})" if name else "an ImageJ ROI"):
            roi = ImagejRoi.frombytes(raw)
            feature, own_specks = _feature(roi, keep_specks=choices.min_area is not None)
        specks += own_specks
        points += sum(len(ring) for rings in feature.polygons for ring in rings)
        limits.check_count(points, limits.MOST_POINTS, "points")
        if feature.polygons or feature.lines:
            features.append(feature._replace(id=Id(PurePosixPath(name).stem), attributes=_attributes(roi)))
        else:
            passed_over[(roi.subtype or roi.roitype).name.lower()] += 1
    kinds = ", ".join(sorted(passed_over))
    if not features:
        raise InputError(f"holds no ROI that encloses an area, only: {kinds}")
    traces, notes = traces_of(features, keep_lines=True)
    if passed_over:
        notes = (*notes, f"passed over {counted(passed_over.total(), 'ROI')} with no area ({kinds})")
    notes = (*notes, *small_pieces_note(specks, None))
    return Reading([trace._replace(y_down=True, keeps_id=False) for trace in traces], notes)


def _attributes(roi: Any) -> dict[str, object]:
    """Those that are set."""
    fields = {"name": roi.name, "group": roi.group, "position": roi.position}
    fields |= {"channel": roi.c_position, "slice": roi.z_position, "frame": roi.t_position}
    return {key: value for key, value in fields.items() if value}


def _feature(roi: Any, keep_specks: bool) -> tuple[Feature, list[float]]:
    """And the areas of the specks that were left out of it."""
    if roi.subtype in (ROI_SUBTYPE.TEXT, ROI_SUBTYPE.ARROW, ROI_SUBTYPE.IMAGE):
        return Feature(), []
    if roi.multi_coordinates is not None:
        pieces = polygons_in(filled(_paths(roi.multi_coordinates), True))
        least = 0 if keep_specks else SPECK * max((piece.area for piece in pieces), default=0)
        kept = sorted((piece for piece in pieces if piece.area >= least), key=lambda piece: piece.bounds[1::-1])
        return Feature([rings_of(piece) for piece in kept]), [each.area for each in pieces if each.area < least]
    if roi.roitype in (ROI_TYPE.RECT, ROI_TYPE.OVAL):
        return Feature([[_within_bounds(roi)]]), []
    if roi.roitype not in _AREAS + _LINES:
        return Feature(), []
    points = np.array(roi.coordinates(), float)
    if roi.options & ROI_OPTIONS.SPLINE_FIT and len(points) >= 3:
        points = spline(points, is_closed=roi.roitype in _AREAS)
    return Feature([[points]]) if roi.roitype in _AREAS else Feature(lines=[points]), []


def _paths(codes: np.ndarray) -> list[np.ndarray]:
    """Of a composite ROI. roifile does not follow curves."""
    steps = list(_steps(codes.astype(float)))
    limits.check_count(sum(len(points) > 1 for _, points in steps), limits.MOST_KNOTS, "curves in one ROI")
    extent = float(np.ptp(np.vstack([points for _, points in steps]), axis=0).max())
    paths: list[list[np.ndarray]] = []
    for code, points in steps:
        if code == _MOVE:
            paths.append([points])
        elif code == _CLOSE:
            paths[-1].append(paths[-1][0])
        else:
            paths[-1].append(along_bezier(np.vstack([paths[-1][-1][-1], points]), extent))
    return [np.vstack(path) for path in paths]


def _steps(codes: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    limits.check_count(len(codes) // 3, limits.MOST_POINTS // 3, "points in one ROI")
    position = 0
    while position < len(codes):
        code = int(codes[position])
        count = {_MOVE: 1, 1: 1, 2: 2, 3: 3, _CLOSE: 0}[code]
        yield code, codes[position + 1 : position + 1 + 2 * count].reshape(count, 2)
        position += 1 + 2 * count


def _within_bounds(roi: Any) -> np.ndarray:
    whole = roi.left, roi.top, roi.right - roi.left, roi.bottom - roi.top
    left, top, width, height = (roi.xd, roi.yd, roi.widthd, roi.heightd) if roi.widthd else whole
    if roi.roitype == ROI_TYPE.OVAL:
        circle = np.column_stack(cos_sin(np.arange(_OVAL_CORNERS) / _OVAL_CORNERS))
        return (circle + 1) * [width / 2, height / 2] + [left, top]
    radius = 0.4999 * min(roi.rounded_rect_arc_size, width, height)
    inner = shapely.box(left + radius, top + radius, left + width - radius, top + height - radius)
    return shapely.get_coordinates(inner.buffer(radius) if radius else inner)
