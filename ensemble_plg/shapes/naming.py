"""Many traces become many outlines: naming them, picking some, and saying what happened to each."""

import fnmatch
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import EnsembleWarning, InputError
from ..errors.wording import some
from .outline import Outline, checked_name
from .traces import Trace

_LONGEST_ID = 40
_MOST_TOLD = 5


class Named(NamedTuple):
    name: str
    trace: Trace
    source: str = ""  # its file
    is_alone: bool = True

    def answers_to(self, word: str) -> bool:
        """Its name, a pattern with * or ?, or its id within the file."""
        word = unicodedata.normalize("NFC", word)
        return word in (self.name, self.trace.id) or fnmatch.fnmatchcase(self.name, word)


def named(traces: Sequence[Trace], stem: str, source: str = "") -> list[Named]:
    """One alone takes the stem. Several add their ids, or their numbers if the ids do not tell them apart."""
    if len(traces) == 1:
        return [Named(checked_name(stem), traces[0]._replace(id=""), source)]
    ids = [_plain(trace.id) for trace in traces]
    if len(set(ids) - {""}) < len(ids):
        ids = [str(number) for number in range(1, len(ids) + 1)]
    return [
        Named(checked_name(f"{stem}_{own}"), trace._replace(id=own), source, is_alone=False)
        for own, trace in zip(ids, traces, strict=True)
    ]


def _plain(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else "_" for letter in text[:_LONGEST_ID])
    return unicodedata.normalize("NFC", printable).strip()


def picked(found: Sequence[Named], words: Iterable[Any] | None) -> list[Named]:
    if words is None:
        return list(found)
    words = [str(word) for word in ([words] if isinstance(words, str | int) else words)]
    for word in words:
        _answering(found, word, "pick")
    return [each for each in found if any(map(each.answers_to, words))]


def _answering(found: Sequence[Named], word: str, option: str) -> list[Named]:
    if not (answering := [each for each in found if each.answers_to(word)]):
        raise InputError(f"no outline is named {word!r}; there are {some([each.name for each in found], ', ')}", option)
    return answering


def centres_by_name(found: Sequence[Named], centres: Mapping[Any, Any]) -> list[Any]:
    """One for each, which is None where none is given."""
    given = {each.name: centre for word, centre in centres.items() for each in _answering(found, str(word), "centre")}
    return [given.get(each.name) for each in found]


def built(found: Sequence[Named], centres: Sequence[Any]) -> tuple[list[Outline], list[str]]:
    """The good outlines, and what is wrong with each of the others."""
    outlines, faults = [], []
    for each, centre in zip(found, centres, strict=True):
        try:
            outlines.append(Outline.of(each.trace, each.name, centre))
        except InputError as error:
            faults.append(": ".join(filter(None, [each.source, each.name * (not each.is_alone), error.cause])))
    return outlines, faults


def warn_of_notes(outlines: Sequence[Outline], first: Sequence[str] = ()) -> None:
    """One warning for them all."""
    names_by_note = defaultdict(list)
    for outline in outlines:
        for note in outline.notes:
            names_by_note[note].append(outline.name)
    lines = [*first, *(f"{some(names, ', ', 2)}: {note}" for note, names in names_by_note.items())]
    if lines:
        more = " (`ensemble-plg outlines FILE` lists all)" * (len(lines) > _MOST_TOLD)
        warnings.warn(some(lines, "; ") + more, EnsembleWarning, stacklevel=3)


def outlines_of(traces: Sequence[Trace], stem: str) -> list[Outline]:
    outlines, faults = built(named(traces, stem), [None] * len(traces))
    if faults:
        raise InputError(some(faults, "; "), "outline")
    warn_of_notes(outlines)
    return outlines
