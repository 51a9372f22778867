"""A user's file, together with the journal of an unfinished run beside it."""

import contextlib
import math
import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from ..arguments.aliases import FilePath
from ..errors import InputError, warn
from ..shapes import Case
from . import netcdf
from .collection import Collection, Conflict
from .journal import Journal, journal_of, read_journal
from .layout import SWEEP_POINT, to_contents
from .reopening import stored_ground, stored_shapes, to_collection, with_member_settings
from .settings import Settings
from .sparse import Contents


def real_path(path: FilePath) -> Path:
    """With ~ expanded and a link followed, so that a file has one lock and one journal."""
    path = Path(os.path.expanduser(os.fsdecode(path)))
    return Path(os.path.realpath(path)) if os.path.islink(path) else path


def real_paths(files: FilePath | Iterable[FilePath]) -> list[Path]:
    if isinstance(files, str | bytes | os.PathLike):
        return [real_path(files)]
    return [real_path(file) for file in files]


class Saved:
    """What a file and its journal hold. Each is read once, when it is first needed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.is_journal_left_out = False  # by `latest`

    @cached_property
    def journal(self) -> Journal:
        return read_journal(journal_of(self.path))

    @cached_property
    def contents(self) -> Contents:
        return netcdf.read(self.path)

    def shapes(self) -> list[Case]:
        """Of the parts that can be read."""
        shapes: list[Case] = []
        with contextlib.suppress(ValueError, KeyError):
            shapes += self.journal.collection.cases if self.journal.collection else []
            shapes += stored_shapes(self.contents)
        return shapes

    def fewest_objects(self) -> float:
        """The file has fewer than its journal while a run is made longer."""
        journalled = self.journal.collection
        in_the_file = self.contents.attrs.get("objects", math.inf) if self.path.exists() else math.inf
        return min(in_the_file, journalled.settings.objects if journalled else math.inf)

    def how_to_match(self) -> str:
        """For a run that is refused since its settings are others."""
        journalled = self.journal.collection
        if journalled and self.fewest_objects() < journalled.settings.objects:
            return (
                "a longer run has not finished, so match its options; or, to keep the shorter one, delete the "
                f"journals of that run, such as {journal_of(self.path)}"
            )
        return "match its options"

    def settings(self) -> Settings | None:
        with contextlib.suppress(ValueError, KeyError):
            journalled = self.journal.collection
            return (
                journalled.settings
                if journalled
                else Settings.from_attrs(self.contents.attrs, stored_ground(self.contents))
            )
        return None

    def origin(self) -> tuple[str, str]:
        """Its note as a point of a sweep, if any; and its commands."""
        if self.path.exists():
            with contextlib.suppress(InputError):
                return str(self.contents.attrs.get(SWEEP_POINT, "")), str(self.contents.attrs.get("history", ""))
        elif journalled := self.journal.collection:
            return journalled.sweep_point, "\n".join(journalled.commands)
        return "", ""

    def collection(self) -> Collection | None:
        """Of the file, or else of its journal; None if neither could be added to."""
        with contextlib.suppress(InputError):
            return to_collection(self.contents, self.path)
        return self.journal.collection

    def latest(self) -> Contents:
        """The two together, with a warning if a run has not finished."""
        journalled = self.journal.collection  # first: a run that ends now removes it only after the file is whole
        if journalled is None:
            if commands := self.contents.attrs.get("unfinished"):
                warn(f"{self.path} lacks members: the run `{str(commands).splitlines()[0]}` has not finished")
            return with_member_settings(self.contents)
        if self.path.exists():
            contents = self.contents
            try:
                journalled = joined(to_collection(contents, self.path), journalled)
            except InputError as error:
                self.is_journal_left_out = True
                why = "a run is replacing it, or making it longer" if isinstance(error, Conflict) else error.cause
                warn(f"{self.path} is read without the journal of a run that has not finished: {why}")
                return with_member_settings(contents)
        warn(f"the run for {self.path} has not finished; it has {len(journalled):,} members so far")
        return to_contents(journalled)


def joined(saved: Collection, journalled: Collection) -> Collection:
    if different := saved.settings.differences(journalled.settings, "in the file", "in its journal"):
        raise Conflict(different)
    saved.absorb(journalled)
    saved.unfinished = journalled.unfinished
    return saved
