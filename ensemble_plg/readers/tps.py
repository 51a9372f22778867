"""tpsDig's files: for each specimen, landmarks and then any curves and outlines, as blocks of points."""

import math
import re
from dataclasses import dataclass, field
from pathlib import PureWindowsPath

import numpy as np

from ..errors import InputError
from ..shapes.traces import Trace, ids_among, numbered
from . import limits
from .tables import are_closed

_KEYWORD = re.compile(r"\s*([A-Za-z]\w*)\s*=\s*(.*)")


@dataclass
class _Block:
    kind: str  # LM, CURVES or OUTLINES
    line: int
    declared: int
    points: list[tuple[float, float]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


@dataclass
class _Specimen:
    blocks: list[_Block] = field(default_factory=list)
    fields: dict[str, str] = field(default_factory=dict)


def tps_traces(text: str) -> list[Trace]:
    """A specimen's outlines; or if it has none, its curves; or else its landmarks, in their order."""
    specimens = _specimens(text)
    ids = ids_among([specimen.fields for specimen in specimens])
    return [
        trace
        for own_id, specimen in zip(ids, specimens, strict=True)
        for trace in numbered(_traces(specimen), own_id if len(specimens) > 1 else "")
    ]


def _traces(specimen: _Specimen) -> list[Trace]:
    for block in specimen.blocks:
        if len(block.points) != block.declared:
            raise InputError(
                f"line {block.line}: announces {block.declared:,} points, and {len(block.points):,} follow"
            )
    for kind in ("OUTLINES", "CURVES", "LM"):
        if blocks := [block for block in specimen.blocks if block.kind == kind and block.points]:
            if kind == "OUTLINES" or (len(blocks) > 1 and are_closed([np.array(block.points) for block in blocks])):
                return [Trace([block.points], lines=block.lines) for block in blocks]
            notes = ("has only landmarks, which are joined in their order",) if kind == "LM" else ()
            notes = (f"its {len(blocks)} curves are joined in their order",) if len(blocks) > 1 else notes
            points = [point for each in blocks for point in each.points]
            lines = [line for each in blocks for line in each.lines]
            return [Trace([points], lines=lines, notes=notes)]
    return []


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
        elif key in ("ID", "IMAGE"):
            specimens[-1].fields |= {"id": value} if key == "ID" else {"label": PureWindowsPath(value).stem}
        elif not key:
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
