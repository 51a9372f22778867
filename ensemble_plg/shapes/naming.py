"""Many traces become many outlines, each with a name of its own."""

import unicodedata
from collections.abc import Iterable, Sequence

from ..errors import InputError
from .outline import Outline, checked_name
from .remarks import Remark, faults_in_brief, warn_of
from .traces import Trace

_LONGEST_ID = 40


def with_names(traces: Sequence[Trace], stem: str) -> list[tuple[str, Trace]]:
    """One alone takes the stem. Several add their ids, or their numbers if the ids do not tell them apart."""
    if len(traces) == 1 and not (traces[0].keeps_id and traces[0].id):
        return [(checked_name(stem), traces[0]._replace(id=""))]
    ids = [_plain(trace.id) for trace in traces]
    if len(set(ids) - {""}) < len(ids):
        traces = [trace._replace(own_id=trace.own_id or trace.id) for trace in traces]
        ids = [str(number) for number in range(1, len(ids) + 1)]
    return [(checked_name(f"{stem}_{own}"), trace._replace(id=own)) for own, trace in zip(ids, traces, strict=True)]


def renumbering_notes(named: Iterable[tuple[str, Trace]]) -> tuple[str, ...]:
    """If the number in any name is not the id that the file gives to that outline."""
    for name, trace in named:
        if trace.id and trace.own_id and f"_{_plain(trace.own_id)}_" not in f"_{trace.id}_":
            example = f"{name} has the id {_plain(trace.own_id)}"
            return (f"its outlines are named by number, not by its own ids ({example}); `pick` takes an id first",)
    return ()


def _plain(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else "_" for letter in text[:_LONGEST_ID])
    return unicodedata.normalize("NFC", printable).strip()


def outlines_of(traces: Sequence[Trace], notes: Sequence[str]) -> list[Outline]:
    outlines, faults = [], []
    for name, trace in with_names(traces, "outline"):
        try:
            outlines.append(Outline.of(trace, name))
        except InputError as error:
            faults.append(Remark(name, error.cause))
    if faults:
        raise InputError(faults_in_brief(faults), "outline")
    warn_of(outlines, [Remark("", note) for note in notes])
    return outlines
