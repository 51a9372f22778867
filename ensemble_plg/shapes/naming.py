"""Many traces become many outlines: their names, and one warning of what happened to them."""

import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Sequence

from ..errors import EnsembleWarning, InputError
from ..errors.wording import some
from .outline import Outline, checked_name
from .traces import Trace

_LONGEST_ID = 40
_MOST_TOLD = 5


def with_names(traces: Sequence[Trace], stem: str) -> list[tuple[str, Trace]]:
    """One alone takes the stem. Several add their ids, or their numbers if the ids do not tell them apart."""
    if len(traces) == 1:
        return [(checked_name(stem), traces[0]._replace(id=""))]
    ids = [_plain(trace.id) for trace in traces]
    if len(set(ids) - {""}) < len(ids):
        ids = [str(number) for number in range(1, len(ids) + 1)]
    return [(checked_name(f"{stem}_{own}"), trace._replace(id=own)) for own, trace in zip(ids, traces, strict=True)]


def _plain(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else "_" for letter in text[:_LONGEST_ID])
    return unicodedata.normalize("NFC", printable).strip()


def warn_of_notes(outlines: Sequence[Outline], first: Sequence[str] = ()) -> None:
    """One warning for them all."""
    names_by_note = defaultdict(list)
    for outline in outlines:
        for note in outline.notes:
            names_by_note[note].append(outline.name)
    lines = [*first, *(f"{some(names, ', ', 2)}: {note}" for note, names in names_by_note.items())]
    if lines:
        more = " (`ensemble-plg outlines FILE` lists all)" if len(lines) > _MOST_TOLD else ""
        warnings.warn(some(lines, "; ") + more, EnsembleWarning, stacklevel=3)


def outlines_of(traces: Sequence[Trace], stem: str) -> list[Outline]:
    outlines, faults = [], []
    for name, trace in with_names(traces, stem):
        try:
            outlines.append(Outline.of(trace, name))
        except InputError as error:
            faults.append(f"{name}: {error.cause}")
    if faults:
        raise InputError(some(faults, "; "), "outline")
    warn_of_notes(outlines)
    return outlines
