"""ImageJ's regions of interest, alone or in a RoiSet.zip."""

import logging
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import shapely
from roifile import ROI_SUBTYPE, ROI_TYPE, ImagejRoi

from ..errors import InputError
from ..shapes.traces import Trace, numbered
from ..shapes.trig import cos_sin
from . import limits
from .regions import filled, nearly_closes, traces_without_specks

_AREAS = (ROI_TYPE.POLYGON, ROI_TYPE.FREEHAND, ROI_TYPE.TRACED)
_LINES = (ROI_TYPE.POLYLINE, ROI_TYPE.FREELINE)
_OVAL_CORNERS = 128

logging.getLogger("roifile").addHandler(logging.NullHandler())  # our error says it


def roi_traces(files: Mapping[str, bytes]) -> list[Trace]:
    limits.check_count(len(files), limits.MOST_OUTLINES, "outlines")
    traces, kinds = [], []
    for name, raw in files.items():
        with limits.parsing(f"an ImageJ ROI ({name!r})" if name else "an ImageJ ROI"), np.errstate(all="ignore"):
            roi = ImagejRoi.frombytes(raw)
            parts = _traces(roi)
        traces += numbered(parts, PurePosixPath(name).stem)
        kinds += [] if parts else [(roi.subtype if roi.subtype else roi.roitype).name.lower()]
    what = ", ".join(sorted(set(kinds)))
    if not traces:
        raise InputError(f"holds no ROI that encloses an area, only: {what}")
    notes = (f"passed over {len(kinds)} ROIs that enclose no area ({what})",) if kinds else ()
    return [trace._replace(y_down=True, notes=trace.notes + notes) for trace in traces]


def _traces(roi: Any) -> list[Trace]:
    if roi.subtype in (ROI_SUBTYPE.TEXT, ROI_SUBTYPE.ARROW, ROI_SUBTYPE.IMAGE):
        return []
    if roi.multi_coordinates is not None:
        return traces_without_specks(filled([np.array(path, float) for path in roi.coordinates(multi=True)], True))
    if roi.roitype in (ROI_TYPE.RECT, ROI_TYPE.OVAL):
        return [Trace([_within_bounds(roi)])]
    if roi.roitype not in _AREAS + _LINES:
        return []
    points = np.array(roi.coordinates(), float)
    is_closed = nearly_closes(points)
    return [Trace([points])] if roi.roitype in _AREAS or is_closed else []


def _within_bounds(roi: Any) -> np.ndarray:
    whole = roi.left, roi.top, roi.right - roi.left, roi.bottom - roi.top
    left, top, width, height = (roi.xd, roi.yd, roi.widthd, roi.heightd) if roi.widthd else whole
    if roi.roitype == ROI_TYPE.OVAL:
        circle = np.column_stack(cos_sin(np.arange(_OVAL_CORNERS) / _OVAL_CORNERS))
        return (circle + 1) * [width / 2, height / 2] + [left, top]
    radius = 0.4999 * min(roi.rounded_rect_arc_size, width, height)
    inner = shapely.box(left + radius, top + radius, left + width - radius, top + height - radius)
    return shapely.get_coordinates(inner.buffer(radius) if radius else inner)
