"""Reading the outlines in users' files."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from ..errors.wording import some
from ..shapes.naming import Named, built, centres_by_name, named, picked, warn_of_notes
from ..shapes.outline import Outline
from .formats import read_file
from .reading import Choices

_MOST_FAULTS_TOLD = 50


class Batch(NamedTuple):
    """The good outlines of some files, and what is wrong with each of the other outlines and files."""

    outlines: list[Outline]
    faults: list[str]

    def refuse_faults(self) -> None:
        if self.faults:
            way_out = "; --skip-bad goes on without these" if self.outlines else ""
            count = f"{len(self.faults)} faults: " * (len(self.faults) > 1)
            raise InputError(count + some(self.faults, " | ", _MOST_FAULTS_TOLD) + way_out, "outline")

    def accepted(self, skip_bad: bool = False) -> list[Outline]:
        """With a warning of all that was mended or left out."""
        if not (skip_bad and self.outlines):
            self.refuse_faults()
        warn_of_notes(self.outlines, [f"left out {fault}" for fault in self.faults])
        return self.outlines


def read_batch(
    paths: Sequence[Any],
    pick: Iterable[Any] | None = None,
    centres: Mapping[Any, Any] | Sequence[Any] | None = None,
    name: str | None = None,
) -> Batch:
    """`centres` go by name, or else there is one for each outline, in order."""
    centres = {} if centres is None else centres
    in_order = [] if isinstance(centres, Mapping) else list(centres)
    found: list[Named] = []
    faults = []
    for number, path in enumerate(Path(os.path.expanduser(os.fsdecode(each))) for each in paths):
        try:
            traces = read_file(path, Choices(in_order[number] if len(in_order) == len(paths) else None)).traces
            found += named(traces, path.stem if name is None else name, str(path))
        except InputError as error:
            faults.append(f"{path}: {error.cause}")
    try:
        found = picked(found, pick)
        if isinstance(centres, Mapping):
            in_order = centres_by_name(found, centres)
        elif len(in_order) != len(found):
            raise InputError(
                f"needs one X,Y for each --outline, and there are {len(found)}; or write NAME=X,Y", "centre"
            )
    except InputError:
        if faults:  # the names and the count cannot be judged while files are missing
            return Batch([], faults)
        raise
    outlines, more = built(found, in_order)
    return Batch(outlines, faults + more)


def read_outlines(
    path: Any, *, pick: Iterable[Any] | None = None, centres: Mapping[Any, Any] | None = None, skip_bad: bool = False
) -> list[Outline]:
    """Every outline in a file, in its order, named after the file and its id or number.

    pick: only those with these names or ids; * and ? are wild.
    centres: by name or id, in the file's coordinates.
    skip_bad: warn of outlines that cannot be used, and go on without them.
    """
    return read_batch([path], pick, centres).accepted(skip_bad)


def read_outline(path: Any, name: str | None = None, centre: Any = None) -> Outline:
    """The one outline in a file, named after it. `centre` is in the file's coordinates."""
    batch = read_batch([path], None, None if centre is None else [centre], name)
    if (count := len(batch.outlines) + len(batch.faults)) > 1:
        raise InputError(f"{path}: holds several polygons ({count}); plg.read_outlines reads them all", "outline")
    return batch.accepted()[0]
