"""tpsDig's files: for each specimen, landmarks and then any curves and outlines, as blocks of points."""

import math
import re
from dataclasses import dataclass, field, replace
from pathlib import PureWindowsPath

import numpy as np

from ..errors import InputError
from ..errors.wording import counted
from ..shapes.lines import notes_on_ends
from ..shapes.traces import Id, Trace, ids_among, numbered, usable_points
from . import limits
from .reading import Reading
from .stretches import are_closed, end_to_end, is_open

_MISSING = ((-1, -1), (-999, -999), (-9999, -9999))  # what is written for a landmark that could not be placed
_KEYWORD = re.compile(r"\s*([A-Za-z]\w*)\s*=\s*(.*)")


@dataclass
class _Block:
    kind: str  # LM, CURVES or OUTLINES
    line: int
    declared: int
    points: list[tuple[float, float]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    not_available: int = 0  # points written as NA


@dataclass
class _Specimen:
    blocks: list[_Block] = field(default_factory=list)
    fields: dict[str, str] = field(default_factory=dict)


def read_tps(text: str) -> Reading:
    """A specimen's outlines; or if it has none, its curves; or else its landmarks, in their order."""
    specimens = _specimens(text)
    ids = ids_among([_names(specimen) for specimen in specimens]) if len(specimens) > 1 else [Id()]
    found = [[trace._replace(attributes=each.fields) for trace in _traces(each)] for each in specimens]
    traces = [trace for k, own in enumerate(found) for trace in numbered(own, ids[k])]
    empty = found.count([])
    return Reading(traces, (f"left out {counted(empty, 'specimen')} with no points",) if empty else ())


def _names(specimen: _Specimen) -> dict[str, str]:
    return {"id": specimen.fields.get("id", ""), "label": PureWindowsPath(specimen.fields.get("image", "")).stem}


def _traces(specimen: _Specimen) -> list[Trace]:
    for block in specimen.blocks:
        if (count := len(block.points) + block.not_available) != block.declared:
            raise InputError(f"line {block.line}: announces {block.declared:,} points, and {count:,} follow")
    for kind in ("OUTLINES", "CURVES", "LM"):
        blocks, notes = _without_missing([block for block in specimen.blocks if block.kind == kind])
        if blocks:
            return [trace._replace(notes=(*trace.notes, *notes)) for trace in _joined(blocks)]
    return []


def _without_missing(blocks: list[_Block]) -> tuple[list[_Block], tuple[str, ...]]:
    """Pixels are never negative. Where other points are, as after an alignment, -1 -1 is a point like them."""
    points = [point for block in blocks for point in block.points]
    is_aligned = any(min(point) < 0 for point in points if point not in _MISSING)
    marks = _MISSING[1:] if is_aligned else _MISSING
    notes = []
    if is_aligned and (-1, -1) in points:
        notes.append("-1 -1 is taken as a point and not as missing, since others are negative too")
    kept = []
    for block in blocks:
        placed = [k for k, point in enumerate(block.points) if point not in marks]
        if placed:
            kept.append(
                replace(block, points=[block.points[k] for k in placed], lines=[block.lines[k] for k in placed])
            )
    if missing := sum(block.declared for block in blocks) - sum(len(block.points) for block in kept):
        notes.append(f"left out {counted(missing, 'missing landmark')}")
    return kept, tuple(notes)


def _joined(blocks: list[_Block]) -> list[Trace]:
    """One trace, unless the blocks close on their own."""
    pieces = [np.array(block.points) for block in blocks]
    kind = blocks[0].kind
    order = end_to_end(pieces)
    if order is None and (kind == "OUTLINES" or (len(blocks) > 1 and are_closed(pieces))):
        if kind == "CURVES" and 2 * sum(map(is_open, pieces)) > len(pieces):
            return [Trace(pieces[:1], fault=f"its {len(pieces)} curves are open, and do not meet end to end")]
        return [_trace(piece, block.lines) for piece, block in zip(pieces, blocks, strict=True)]
    points, lines = np.vstack(pieces), np.concatenate([block.lines for block in blocks])
    if order is not None and np.any(np.diff(order) != 1):
        return [_trace(points[order], lines[order].tolist(), f"its {len(blocks)} curves are joined end to end")]
    if len(blocks) > 1:
        return [_trace(points, lines.tolist(), f"its {len(blocks)} curves are joined in their order")]
    notes = ["has only landmarks, which are joined in their order"] if kind == "LM" else []
    return [_trace(points, lines.tolist(), *notes)]


def _trace(points: np.ndarray, lines: list[int], *notes: str) -> Trace:
    return Trace([points], lines=lines, notes=(*notes, *notes_on_ends(usable_points(points))))


def _specimens(text: str) -> list[_Specimen]:
    limits.check_count(text.count("\n"), limits.MOST_ROWS, "lines")
    specimens: list[_Specimen] = []
    kind = "CURVES"
    for number, line in enumerate(text.split("\n"), start=1):
        keyword = _KEYWORD.match(line)
        key, value = (keyword[1].upper(), keyword[2].strip()) if keyword else ("", "")
        if key == "LM3":
            raise InputError(f"line {number}: its landmarks have three dimensions, and an outline has two")
        if key == "LM":
            specimens.append(_Specimen())
            limits.check_count(len(specimens), limits.MOST_OUTLINES, "outlines")
        if not specimens or not line.strip() or line.lstrip().startswith("#"):
            continue
        if key in ("LM", "POINTS"):
            if not re.fullmatch("[0-9]{1,9}", value):
                raise InputError(f"line {number} ({line[:60]!r}): expected a number of points")
            specimens[-1].blocks.append(_Block(key if key == "LM" else kind, number, int(value)))
        elif key in ("CURVES", "OUTLINES"):
            kind = key
        elif key:
            specimens[-1].fields[key.lower()] = value
        elif re.fullmatch(r"\s*(NA|NaN)[\s,]+(NA|NaN)\s*", line, re.I):
            specimens[-1].blocks[-1].not_available += 1
        else:
            specimens[-1].blocks[-1].points.append(_point(line, number))
            specimens[-1].blocks[-1].lines.append(number)
    return specimens


def _point(line: str, number: int) -> tuple[float, float]:
    words = line.replace("\u2212", "-").split()
    words = line.split(",") if len(words) == 1 else [word.strip(",").replace(",", ".") for word in words]
    try:
        x, y = (math.nan if word == "NA" else float(word) for word in words)
    except ValueError:
        raise InputError(f"line {number} ({line[:60]!r}): expected a point of two numbers") from None
    return (x, y) if abs(x) < 1e100 and abs(y) < 1e100 else (math.nan, math.nan)  # which spoils only its specimen
