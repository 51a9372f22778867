"""From some files to their outlines, with all that is to be said of them."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple, TypeAlias, TypeVar

from ..arguments.aliases import Count, FilePath
from ..arguments.checks import whole_number
from ..errors import InputError
from ..errors.wording import counted
from ..shapes.geojson import traces_in
from ..shapes.naming import renumbering_notes, with_names
from ..shapes.outline import Geographic, Outline, Point, Points, Siblings
from ..shapes.remarks import Remark, faults_in_brief, warn_of
from .formats import read_file
from .reading import Backdrop, Choices, Reading
from .selection import Named, Pick, answering, is_smaller, picked, shuffled

NameOrId = TypeVar("NameOrId")  # a union would turn away a dict with only one kind of key

# A file; or a polygon or several, a GeoDataFrame, or anything else with `__geo_interface__`.
Source: TypeAlias = FilePath | Points | Sequence[Geographic]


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

    def refuse_faults(self, skip_bad: bool) -> None:
        if self.faults and not (skip_bad and self.outlines):
            way_out = "; `skip_bad=True` goes on without these" if self.outlines else ""
            raise InputError(faults_in_brief(self.faults) + way_out, "outline")

    def move_shared_notes(self) -> None:
        """For a listing: what is said of every outline of a file is said once, of the file."""
        for siblings, group in groupby(self.outlines, lambda outline: outline.siblings):
            first, *others = outlines = list(group)
            shared = [note for note in first.notes if others and all(note in each.notes for each in others)]
            subject = f"each of {len(outlines):,} outlines of {siblings and siblings.stem}"
            self.notes.extend(Remark(subject, note) for note in shared)
            for outline in outlines:
                outline.notes = tuple(note for note in outline.notes if note not in shared)

    def with_outlines(self, outlines: list[Outline]) -> "Batch":
        """One in the place of each of its own, in its pictures too."""
        new = dict(zip(self.outlines, outlines, strict=True))
        pictures = [each._replace(outlines=[new[own] for own in each.outlines]) for each in self.pictures]
        return self._replace(outlines=outlines, pictures=pictures)

    def accepted(self, skip_bad: bool = False) -> list[Outline]:
        """With a warning of all that was mended or left out."""
        self.refuse_faults(skip_bad)
        warn_of(self.outlines, self.notes, self.faults)
        return self.outlines


def read_batch(
    sources: Sequence[Source],
    choices: Choices,
    pick: Pick | None = None,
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
    for number, source in enumerate(sources):
        own_choices = choices._replace(centre=in_order[number] if len(in_order) == len(sources) else None)
        file = str(path_of(source) or "")
        try:
            own, reading = named_in(source, own_choices, name)
        except InputError as error:
            faults.append(Remark(file, error.cause))
        else:
            found += own
            notes += [Remark(file, note) for note in (*reading.notes, *renumbering_notes(each[:2] for each in own))]
            backdrops[file] = reading.backdrop
    try:
        found, on_small, emptied = large_enough(picked(found, pick), choices.min_area)
        notes += on_small
        if pick is not None and found:  # a pick need not find something in every file
            notes += emptied
        else:
            faults += emptied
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


def path_of(source: Source) -> Path | None:
    """None if it is no file's name."""
    return Path(os.path.expanduser(os.fsdecode(source))) if isinstance(source, str | bytes | os.PathLike) else None


def named_in(source: Source, choices: Choices, name: str | None) -> tuple[list[Named], Reading]:
    path = path_of(source)
    reading = read_file(path, choices) if path else Reading(*traces_in(source, choices.coordinates))
    stem = name if name is not None else path.stem if path else "outline"
    pairs = with_names(reading.traces, stem)
    siblings = Siblings(stem, frozenset(own for own, _ in pairs))
    least = None if reading.is_sifted else choices.min_area
    found = [
        Named(own, trace, str(path or ""), siblings, is_too_small=least is not None and is_smaller(trace, least))
        for own, trace in pairs
    ]
    return found, reading


def large_enough(found: list[Named], least: float | None) -> tuple[list[Named], list[Remark], list[Remark]]:
    """Less the small ones; a count for each file that keeps some, and for each that keeps none."""
    kept = [each for each in found if not each.is_too_small]
    left = Counter(each.source for each in kept)
    notes, emptied = [], []
    for source, count in (Counter(each.source for each in found) - left).items():
        small = f"left out {counted(count, 'outline')} with an area under {least:g}"
        if left[source]:
            notes.append(Remark(source, small))
        else:
            emptied.append(Remark(source, f"{small}, which is all of them"))
    return kept, notes, emptied


def _centres_for(
    found: list[Named], centres: Mapping[NameOrId, Point] | Sequence[Point | None] | None
) -> list[Point | None]:
    if centres is None or isinstance(centres, Mapping):
        given = {k: centre for word, centre in (centres or {}).items() for k in answering(found, str(word), "centre")}
        return [given.get(k) for k in range(len(found))]
    if len(centres) != len(found):
        raise InputError(f"needs one X,Y for each outline, and there are {len(found)}; or write NAME=X,Y", "centre")
    return list(centres)


def _built(
    found: list[Named], centres: list[Point | None], sample: int | None, seed: int
) -> tuple[dict[int, Outline], list[Remark]]:
    """The good outlines by their places, and the faults. A sample is drawn until it has enough good ones."""
    outlines, faults = {}, []
    off_centre = 0  # these are good but for the centre that was given, so they keep their places in a sample
    for k in shuffled(found, seed) if sample else range(len(found)):
        name, trace, source, siblings, _ = found[k]
        try:
            outlines[k] = Outline.of(trace, name, centres[k], siblings=siblings)
        except InputError as error:
            faults.append(Remark(name, error.cause, source) if trace.id else Remark(source, error.cause))
            if error.option == "centre":
                off_centre += 1
        if len(outlines) + off_centre == sample:
            break
    return dict(sorted(outlines.items())), faults
