"""Sifting a DXF drawing's entities before GDAL sees them.

GDAL would give the arrowheads of dimensions as polygons, drop what it cannot read without a word, and fill in blocks
within blocks until memory ends.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...errors import InputError
from .. import limits
from .code_pages import WESTERN, codec_named

_START = re.compile(r"^ *0 *\n *(\d?[A-Z_][A-Z_0-9]*) *$", re.M)
_DRAWN = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "HATCH", "SOLID", "TRACE")
_STRUCTURE = ("SECTION", "ENDSEC", "EOF", "BLOCK", "ENDBLK", "VERTEX", "SEQEND", "ATTRIB", "ATTDEF", "VIEWPORT")
_NAME, _CONTROL_POINT, _COLUMNS, _ROWS = "2", "10", "70", "71"  # group codes
_TOP = ""  # stands for the drawing itself among its blocks


@dataclass
class _Block:
    kinds: Counter[str] = field(default_factory=Counter)
    copies: Counter[str] = field(default_factory=Counter)  # of other blocks


def only_figures(raw: bytes) -> tuple[bytes, Counter[str]]:
    """The drawing in UTF-8 without what is no figure, and a count of that by its kind."""
    kept, blocks = [], defaultdict[str, _Block](_Block)
    section = block = kind = ""
    for kind, entity in _entities(_text_of(raw)):
        if kind == "SECTION":
            section, block = _groups(entity).get(_NAME, ""), _TOP
        elif kind == "BLOCK":
            block = _groups(entity).get(_NAME, "?").upper()
        if section not in ("BLOCKS", "ENTITIES") or kind in _STRUCTURE:
            kept.append(entity)
        elif kind == "INSERT":
            groups = _groups(entity)
            blocks[block].copies[groups.get(_NAME, "?").upper()] += _count(groups, _COLUMNS) * _count(groups, _ROWS)
            kept.append(entity)
        elif kind == "SPLINE" and _CONTROL_POINT not in _groups(entity):
            blocks[block].kinds["SPLINE given only by fit points"] += 1
        else:
            blocks[block].kinds[kind[:40]] += 1
            if kind in _DRAWN:
                kept.append(entity)
    if kind not in ("EOF", "ENDSEC"):
        raise InputError("is a DXF drawing that is cut short")
    kinds = _filled_in(_TOP, blocks, {}, 0)
    return "".join(kept).encode(), Counter({key: n for key, n in kinds.items() if key not in (*_DRAWN, "INSERT")})


def _text_of(raw: bytes) -> str:
    """Drawings since 2007 are in UTF-8, whatever code page they name."""
    try:
        text = raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        named = re.search(rb"\$DWGCODEPAGE\s+3\s+([-\w]+)", raw)
        codec = codec_named(named[1].decode()) if named else None
        text = raw.decode(codec or WESTERN, errors="replace")
    return re.sub(r"(?<![ \t])[ \t]*(\r\n?|\n)", "\n", text)


def _entities(text: str) -> Iterator[tuple[str, str]]:
    """The kind of each, and all of its text."""
    start, count = _START.search(text), 0
    while start:
        limits.check_count(count := count + 1, limits.MOST_POINTS, "entities")
        following = _START.search(text, start.end())
        yield start[1], text[start.start() : following.start() if following else None]
        start = following


def _groups(entity: str) -> dict[str, str]:
    """Its lines are a code and a value in turn. This has the first value of each code."""
    groups: dict[str, str] = {}
    for pair in re.finditer(r"(.*)\n(.*)\n?", entity):
        groups.setdefault(pair[1].strip(), pair[2].strip())
    return groups


def _count(groups: dict[str, str], code: str) -> int:
    value = groups.get(code, "")
    return max(1, int(value)) if re.fullmatch("[0-9]{1,12}", value) else 1


def _filled_in(name: str, blocks: dict[str, _Block], known: dict[str, Counter[str]], depth: int) -> Counter[str]:
    """The kinds of entity in a block, with those of every copy of another that it holds."""
    limits.check_count(depth, limits.MOST_NESTING, "levels of nesting")
    if name not in known:
        kinds = blocks[name].kinds.copy()
        for other, copies in blocks[name].copies.items():
            kinds["INSERT"] += copies
            kinds.update({kind: copies * n for kind, n in _filled_in(other, blocks, known, depth + 1).items()})
        limits.check_count(kinds.total(), limits.MOST_FEATURES, "entities, with the copies of its blocks")
        known[name] = kinds
    return known[name]
