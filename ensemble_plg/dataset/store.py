"""Where a run's members go: at once to the journal, and now and then to the NetCDF file."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError, RunError
from ..model.stored import Stored
from ..shapes import Case
from ..workers.job import Job
from ..workers.members import Members
from . import netcdf
from .collection import Collection, Conflict
from .files import Saved, joined
from .journal import Journal, JournalWriter, journal_of
from .layout import to_contents
from .measures import variables_of
from .reopening import to_collection
from .rereading import check_against_stored
from .settings import Settings
from .sparse import SparseRows

_SECONDS_BETWEEN_REFRESHES = 3
_SHARE_FOR_REFRESHES = 0.01
_WAY_OUT = "choose another `output`, or replace it with `overwrite=True`"


class Store:
    """Results in memory only."""

    def __init__(self, settings: Settings, command: str) -> None:
        self.collection, self._command = Collection(settings), command
        self.saved = 0  # members on disk
        self.shorter: list[Collection] = []  # what was stored with fewer objects, and is to be packed again

    def check_fits(self, name: str, stored: Stored) -> None:
        """A ValueError if a measure of this kind could not be saved."""

    def start_afresh(self) -> bool:
        """Forget the members that are held, if the user has allowed that. Says whether it was so."""
        return False

    def add(self, members: Members) -> None:
        self.collection.add(members)
        self.collection.note_commands([self._command])

    def note_a_change(self) -> None:
        """To the collection, other than new members."""

    def tend(self, check: Callable[[], None]) -> None:
        """To be called often during a run. `check` may raise to cut a write short."""

    def save(self, check: Callable[[], None], finished: bool) -> None:
        """At the end of a run."""


class Opening(NamedTuple):
    """What a run may do to what is stored."""

    command: str
    overwrite: bool = False
    may_lengthen: bool = False


class FileStore(Store):
    """Starts from what the file and its journal hold. The caller holds the file's lock."""

    def __init__(self, settings: Settings, opening: Opening, saved: Saved, job: Job, sweep_point: str = "") -> None:
        super().__init__(settings, opening.command)
        self._path, self._overwrite, self._start = saved.path, opening.overwrite, time.monotonic()
        self._to_file_first: Collection | None = None
        try:
            if opening.overwrite:
                journal = self._resume_replacing(saved, job)
            else:
                journal = self._resume_extending(saved, job.share(), opening.may_lengthen)
        except InputError as error:
            raise InputError(f"{error.cause}; {_WAY_OUT}", "output") from None
        self.collection.sweep_point = sweep_point or self.collection.sweep_point
        self._journal = self._writer_after(journal.sound)
        self._is_behind, self.saved = journal.collection is not None, len(self.collection)
        # Writing takes about twice as long as reading.
        self._seconds_a_member = 2 * (time.monotonic() - self._start) / max(1, len(self.collection))
        self._is_readable = self._path.exists() and not opening.overwrite
        self._spent, self._refreshed = 0.0, time.monotonic()

    def _writer_after(self, sound: int) -> JournalWriter:
        held = self.collection
        return JournalWriter(journal_of(self._path), sound, held.settings, self._command, held.sweep_point)

    def _resume_extending(self, saved: Saved, wanted: Mapping[Case, Sequence[int]], may_lengthen: bool) -> Journal:
        settings, journalled = self.collection.settings, saved.journal.collection
        filed = to_collection(saved.contents, self._path) if self._path.exists() else None
        for found, source in ((filed, self._path), (journalled, journal_of(self._path))):
            if found and (different := settings.faults_in(found.settings, may_lengthen)):
                raise Conflict(f"{source} holds other packings ({different}): {saved.how_to_match()}")
        parts = [each for each in (filed, journalled) if each]
        if parts:
            parts[0].settings.warn_of_other_details(settings, f"in {self._path}", "in this run")
        if filed and journalled and filed.settings == journalled.settings:
            parts = [joined(filed, journalled)]
        self.shorter = [each for each in parts if each.settings != settings]
        self.collection = next((each for each in parts if each.settings == settings), self.collection)
        for each in self.shorter:
            self.collection.take_over_from(each)
        stored = {case.shape: case.outline for each in parts for case in each.cases if case.outline}
        check_against_stored([case.outline for case in wanted if case.outline], stored, self._path)
        for case in wanted:
            self.collection.adopt(case)
        every_case = [*wanted, *(case for each in parts for case in each.cases)]
        if any('"family"' in each.sweep_point for each in parts) and len({case.shape for case in every_case}) > 1:
            raise Conflict(f"{self._path} is a point of a family, and so holds one shape")
        if not journalled or journalled.settings == settings:
            return saved.journal
        self._to_file_first = parts[0] if len(parts) == 1 else None  # since the journal is about to start afresh
        return Journal()

    def _resume_replacing(self, saved: Saved, job: Job) -> Journal:
        """The journal stays if it can be this very run's, so that the same command goes on after a stop."""
        journalled, wanted = saved.journal.collection, job.share()
        fingerprints = {measure.name: measure.fingerprint for measure in job.measures}
        if (
            journalled
            and journalled.settings == self.collection.settings
            and all(seeds <= set(wanted.get(case, ())) for case, seeds in journalled.held.seeds.items())
            and all(fingerprints.get(name) in each.versions.fingerprints for name, each in journalled.measures.items())
        ):
            self.collection = journalled
            return saved.journal
        return Journal()

    def check_fits(self, name: str, stored: Stored) -> None:
        sizes = (len(stored.axes[dim].labels) if dim in stored.axes else 1 for dim in stored.dims)
        netcdf.check_holds(variables_of(name, stored, SparseRows((1, 1, 1, *sizes), np.dtype(float), {})))

    def start_afresh(self) -> bool:
        if self._overwrite:
            sweep_point, self.collection = self.collection.sweep_point, Collection(self.collection.settings)
            self.collection.sweep_point, self.saved, self._is_behind = sweep_point, 0, False
            self._journal = self._writer_after(0)
        return self._overwrite

    def add(self, members: Members) -> None:
        if self._to_file_first:
            netcdf.write(to_contents(self._to_file_first), self._path)
            self._to_file_first = None
        super().add(members)
        self._is_behind = True
        # With every version of a function that is accepted, or the journal could not be joined to the file.
        self._journal.append(
            replace(members, measures={name: self.collection.measures[name] for name in members.measures})
        )
        self.saved = len(self.collection)

    def note_a_change(self) -> None:
        self._is_behind = True

    def tend(self, check: Callable[[], None]) -> None:
        self._journal.sync_if_due()
        now = time.monotonic()
        if not self._is_behind or self.shorter or now < self._refreshed + _SECONDS_BETWEEN_REFRESHES:
            return
        cost = self._seconds_a_member * len(self.collection)
        if not self._is_readable or self._spent + cost < _SHARE_FOR_REFRESHES * (now - self._start):
            try:
                self._write(check, finished=False)
            except RunError:  # the journal has it all, and whatever is in the way may be gone by the end
                self._refreshed = float("inf")

    def _write(self, check: Callable[[], None], finished: bool) -> None:
        began = time.monotonic()
        self.collection.unfinished = [] if finished else [self._command]
        netcdf.write(to_contents(self.collection), self._path, check)
        self._is_behind, self._is_readable, self._refreshed = False, True, time.monotonic()
        self._spent += self._refreshed - began
        self._seconds_a_member = (self._refreshed - began) / len(self.collection)

    def save(self, check: Callable[[], None], finished: bool) -> None:
        if self.shorter and not finished:  # the file stays until the journal has all its members again
            return
        if self._is_behind or (finished and self.collection.unfinished):
            self._write(check, finished)
        if finished:
            self._journal.path.unlink(missing_ok=True)
