"""Telling of hundreds of faults or notes in a few lines: by kind and count, with examples."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import warn
from ..errors.wording import some
from .outline import Outline

_MOST_TOLD = 5  # one by one; and of more, so many kinds
_MOST_ON_FILES = 12  # kinds. Nearly each says how a whole file was read
_EXAMPLES = 2
_PARTICULARS = re.compile(r"""\(['"].*['"]\)|'[^']*'|"[^"]*"|[-+]?\d[-+\d.,e]*|s\b""")  # quotations, numbers, plurals


class Remark(NamedTuple):
    subject: str  # an outline's name, or else a file's
    text: str
    file: str = ""  # of an outline

    def __str__(self) -> str:
        return ": ".join(filter(None, [self.file, self.subject, self.text]))


def by_kind(remarks: Sequence[Remark], most: int = _MOST_TOLD) -> list[str]:
    """The commonest first. Remarks are of one kind if they differ only in their numbers and quotations."""
    groups = defaultdict(list)
    for remark in remarks:
        groups[_PARTICULARS.sub("", remark.text)].append(remark)
    kinds = sorted(groups.values(), key=len, reverse=True)
    lines = [_told(kind) for kind in kinds[:most]]
    if rest := sum(map(len, kinds[most:])):
        lines.append(f"and {rest:,} more of other kinds")
    return lines


def _told(kind: list[Remark]) -> str:
    first, *others = kind
    if not others:
        return str(first)
    if all(each.subject == first.subject for each in others):
        return f"{first.subject}: {some([each.text for each in kind], '; ', _MOST_TOLD)}"
    if all(each.text == first.text for each in others):
        return f"{some([each.subject for each in kind], ', ', _EXAMPLES)}: {first.text}"
    return f"{len(kind):,} like {first} (also {some([each.subject for each in others], ', ', _EXAMPLES)})"


def faults_in_brief(faults: Sequence[Remark]) -> str:
    if len(faults) == 1:
        return str(faults[0])
    told = list(map(str, faults)) if len(faults) <= _MOST_TOLD else by_kind(faults)
    return f"{len(faults):,} faults: {' | '.join(told)}"


def warn_of(outlines: Sequence[Outline], on_files: Sequence[Remark] = (), left_out: Sequence[Remark] = ()) -> None:
    """One warning of the outlines' notes, the notes on their files, and the faults of those that were left out."""
    notes = [Remark(outline.name, note) for outline in outlines for note in outline.notes]
    lines = by_kind(on_files, _MOST_ON_FILES)
    if len({each.subject for each in on_files}) == 1:  # one file need be named only once
        lines[1:] = [line.removeprefix(f"{on_files[0].subject}: ") for line in lines[1:]]
    if len(left_out) > _MOST_TOLD:
        lines.append(f"left out {faults_in_brief(left_out)}")
    else:
        lines += [f"left out {fault}" for fault in left_out]
    lines += by_kind(notes)
    more = " (the command outlines lists all, as does each `Outline.notes`)" if len(notes) > _MOST_TOLD else ""
    if lines:
        warn("; ".join(lines) + more)
