"""Reading the outlines in users' files."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

from ..arguments.aliases import FilePath
from ..errors import InputError
from ..errors.wording import some
from ..shapes.naming import warn_of_notes, with_names
from ..shapes.outline import Outline, Point
from .formats import read_file
from .picking import Named, answering, picked
from .reading import Choices

NameOrId = TypeVar("NameOrId", bound=str | int)  # a plain union would turn away a dict with only one kind of key

_MOST_FAULTS_TOLD = 50


class Batch(NamedTuple):
    """The good outlines of some files, and what is wrong with each of the other outlines and files."""

    outlines: list[Outline]
    faults: list[str]

    def refuse_faults(self) -> None:
        if self.faults:
            way_out = "; --skip-bad goes on without these" if self.outlines else ""
            count = f"{len(self.faults)} faults: " if len(self.faults) > 1 else ""
            raise InputError(count + some(self.faults, " | ", _MOST_FAULTS_TOLD) + way_out, "outline")

    def accepted(self, skip_bad: bool = False) -> list[Outline]:
        """With a warning of all that was mended or left out."""
        if not (skip_bad and self.outlines):
            self.refuse_faults()
        warn_of_notes(self.outlines, [f"left out {fault}" for fault in self.faults])
        return self.outlines


def read_batch(
    paths: Sequence[FilePath],
    pick: str | int | Iterable[str | int] | None = None,
    centres: Mapping[NameOrId, Point] | Sequence[Point | None] | None = None,
    name: str | None = None,
) -> Batch:
    """`centres` go by name, or else there is one for each outline, in order."""
    centres = {} if centres is None else centres
    in_order: list[Point | None] = [] if isinstance(centres, Mapping) else list(centres)
    found: list[Named] = []
    faults = []
    for number, path in enumerate(Path(os.path.expanduser(os.fsdecode(each))) for each in paths):
        try:
            traces = read_file(path, Choices(in_order[number] if len(in_order) == len(paths) else None)).traces
            found += [Named(*each, str(path)) for each in with_names(traces, path.stem if name is None else name)]
        except InputError as error:
            faults.append(f"{path}: {error.cause}")
    try:
        found = picked(found, pick)
        if isinstance(centres, Mapping):
            given = {each.name: centres[word] for word in centres for each in answering(found, str(word), "centre")}
            in_order = [given.get(each.name) for each in found]
        elif len(in_order) != len(found):
            raise InputError(
                f"needs one X,Y for each --outline, and there are {len(found)}; or write NAME=X,Y", "centre"
            )
    except InputError:
        if faults:  # the names and the count cannot be judged while files are missing
            return Batch([], faults)
        raise
    outlines = []
    for each, centre in zip(found, in_order, strict=True):
        try:
            outlines.append(Outline.of(each.trace, each.name, centre))
        except InputError as error:
            where = f"{each.source}: {each.name}" if each.trace.id else each.source
            faults.append(f"{where}: {error.cause}")
    return Batch(outlines, faults)


def read_outlines(
    path: FilePath,
    *,
    pick: str | int | Iterable[str | int] | None = None,
    centres: Mapping[NameOrId, Point] | Sequence[Point | None] | None = None,
    skip_bad: bool = False,
) -> list[Outline]:
    """Read every outline in a file. One warning tells all that was mended or left out.

    Parameters
    ----------
    path : path
        A picture, drawing, table, map or ROI. Its format is told by its content.
    pick : str, int or a list of them, optional
        Only the outlines with these names or ids. In a name, * and ? are wild.
    centres : dict or list, optional
        The points (x, y) that outlines grow from, in the file's coordinates: by name or id, or one for each outline.
    skip_bad : bool
        Warn of outlines that cannot be used, and go on without them.

    Returns
    -------
    list of Outline
        In the file's order, each named after the file and its id or number.
    """
    return read_batch([path], pick, centres).accepted(skip_bad)


def read_outline(path: FilePath, name: str | None = None, centre: Point | None = None) -> Outline:
    """Read the one outline in a file.

    Parameters
    ----------
    path : path
        A picture, drawing, table, map or ROI. Its format is told by its content.
    name : str, optional
        The shape's name; by default the file's, without its suffix.
    centre : (x, y), optional
        The point that it grows from, in the file's coordinates; by default its centroid.

    Returns
    -------
    Outline
    """
    batch = read_batch([path], None, None if centre is None else [centre], name)
    if (count := len(batch.outlines) + len(batch.faults)) > 1:
        cause = f"holds several polygons ({count}); plg.read_outlines reads them all"
        raise InputError(f"{os.fsdecode(path)}: {cause}", "outline")
    return batch.accepted()[0]
