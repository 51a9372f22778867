"""From some files to their outlines, with all that is to be said of them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from ..arguments.aliases import Count, FilePath
from ..arguments.checks import whole_number
from ..errors import InputError
from ..errors.wording import counted
from ..shapes.naming import with_names
from ..shapes.outline import Outline, Point, Siblings
from ..shapes.remarks import Remark, faults_in_brief, warn_of
from .formats import read_file
from .picking import Named, answering, picked, shuffled
from .reading import Backdrop, Choices
from .sifting import is_smaller

NameOrId = TypeVar("NameOrId")  # a union would turn away a dict with only one kind of key


class Picture(NamedTuple):
    name: str
    backdrop: Backdrop
    outlines: list[Outline]


class Batch(NamedTuple):
    """The good outlines of some files, and what is wrong with each of the other outlines and files."""

    outlines: list[Outline]
    faults: list[Remark]
    notes: list[Remark]  # on whole files
    pictures: list[Picture]

    def refuse_faults(self) -> None:
        if self.faults:
            way_out = "; --skip-bad goes on without these" if self.outlines else ""
            raise InputError(faults_in_brief(self.faults) + way_out, "outline")

    def accepted(self, skip_bad: bool = False) -> list[Outline]:
        """With a warning of all that was mended or left out."""
        if not (skip_bad and self.outlines):
            self.refuse_faults()
        warn_of(self.outlines, self.notes, self.faults)
        return self.outlines


def read_batch(
    paths: Sequence[FilePath],
    choices: Choices,
    pick: str | int | Iterable[str | int] | None = None,
    centres: Mapping[NameOrId, Point] | Sequence[Point | None] | None = None,
    sample: Count | None = None,
    sample_seed: Count = 0,
    name: str | None = None,
) -> Batch:
    """`centres` go by name, or else there is one for each outline, in order."""
    most = None if sample is None else whole_number(sample, "sample", 1)
    seed = whole_number(sample_seed, "sample_seed")
    in_order = [] if centres is None or isinstance(centres, Mapping) else list(centres)
    found: list[Named] = []
    faults, notes, backdrops = [], [], {}
    for number, path in enumerate(Path(os.path.expanduser(os.fsdecode(each))) for each in paths):
        own_choices = choices._replace(centre=in_order[number] if len(in_order) == len(paths) else None)
        try:
            own, own_notes, backdrops[str(path)] = _named_in(path, own_choices, path.stem if name is None else name)
        except InputError as error:
            faults.append(Remark(str(path), error.cause))
        else:
            found += own
            notes += [Remark(str(path), note) for note in own_notes]
    try:
        found = picked(found, pick)
        each_centre = _centres_for(found, centres)
    except InputError:
        if faults:  # the names and the count cannot be judged while files are missing
            return Batch([], faults, notes, [])
        raise

    built, more_faults = _built(found, each_centre, most, seed)
    if most and len(built) < most and not more_faults:
        notes.append(Remark("", f"a sample of {most:,} was asked for, and all {len(built):,} are taken"))
    pictures = [
        Picture(Path(source).name, backdrop, [outline for k, outline in built.items() if found[k].source == source])
        for source, backdrop in backdrops.items()
        if backdrop is not None
    ]
    return Batch(list(built.values()), faults + more_faults, notes, [each for each in pictures if each.outlines])


def _named_in(path: Path, choices: Choices, stem: str) -> tuple[list[Named], tuple[str, ...], Backdrop | None]:
    reading = read_file(path, choices)
    pairs = with_names(reading.traces, stem)
    siblings = Siblings(stem, frozenset(name for name, _ in pairs))
    found = [Named(name, trace, str(path), siblings) for name, trace in pairs]
    if choices.min_area is None or reading.is_sifted:
        return found, reading.notes, reading.backdrop
    # They are named first, so that the least area changes no name.
    kept = [each for each in found if not is_smaller(each.trace, choices.min_area)]
    small = f"left out {counted(len(found) - len(kept), 'outline')} with an area under {choices.min_area:g}"
    if not kept:
        raise InputError(f"{small}, which is all of them")
    return kept, (*reading.notes, small) if len(kept) < len(found) else reading.notes, reading.backdrop


def _centres_for(
    found: list[Named], centres: Mapping[NameOrId, Point] | Sequence[Point | None] | None
) -> list[Point | None]:
    if centres is None or isinstance(centres, Mapping):
        given = {k: centre for word, centre in (centres or {}).items() for k in answering(found, str(word), "centre")}
        return [given.get(k) for k in range(len(found))]
    if len(centres) != len(found):
        raise InputError(f"needs one X,Y for each --outline, and there are {len(found)}; or write NAME=X,Y", "centre")
    return list(centres)


def _built(
    found: list[Named], centres: list[Point | None], sample: int | None, seed: int
) -> tuple[dict[int, Outline], list[Remark]]:
    """The good outlines by their places, and the faults. A sample is drawn until it has enough good ones."""
    outlines, faults = {}, []
    for k in shuffled(found, seed) if sample else range(len(found)):
        name, trace, source, siblings = found[k]
        try:
            outlines[k] = Outline.of(trace, name, centres[k], siblings=siblings)
        except InputError as error:
            faults.append(Remark(name, error.cause, source) if trace.id else Remark(source, error.cause))
        if len(outlines) == sample:
            break
    return dict(sorted(outlines.items())), faults
