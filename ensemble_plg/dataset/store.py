"""Where a run's members go: at once to the journal, and now and then to the NetCDF file."""

import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ..errors import InputError
from ..shapes import Case
from ..workers.members import Members
from . import netcdf
from .collection import Collection, Conflict, Settings
from .files import joined
from .journal import JournalWriter, journal_of, read_journal
from .layout import to_collection, to_contents

_SECONDS_BETWEEN_REFRESHES = 3
_SHARE_FOR_REFRESHES = 0.01
_WAY_OUT = "choose another --output, or replace it with --overwrite"


class Store:
    """Results in memory only."""

    def __init__(self, settings: Settings, command: str) -> None:
        self.collection, self._command = Collection(settings), command
        self.saved = 0  # members on disk

    def add(self, members: Members) -> None:
        self.collection.add(members)
        self.collection.note_commands([self._command])

    def tend(self, check: Callable[[], None]) -> None:
        """To be called often during a run. `check` may raise to cut a write short."""

    def save(self, check: Callable[[], None], finished: bool) -> None:
        """At the end of a run."""


class FileStore(Store):
    """Starts from what the file and its journal hold. The caller holds the file's lock."""

    def __init__(
        self,
        settings: Settings,
        command: str,
        path: Path,
        overwrite: bool,
        wanted: Mapping[Case, Sequence[int]],
    ) -> None:
        super().__init__(settings, command)
        self._path, self._start = path, time.monotonic()
        try:
            journalled, sound = self._resume_replacing(wanted) if overwrite else self._resume_extending(wanted)
        except InputError as error:
            raise InputError(f"{error.cause}; {_WAY_OUT}", "output") from None
        self._journal = JournalWriter(journal_of(path), sound, settings, command)
        self._is_behind, self.saved = journalled, len(self.collection)
        # Writing takes about twice as long as reading.
        self._seconds_a_member = 2 * (time.monotonic() - self._start) / max(1, len(self.collection))
        self._is_readable = path.exists() and not overwrite
        self._spent, self._refreshed = 0.0, time.monotonic()

    def _resume_extending(self, wanted: Mapping[Case, Sequence[int]]) -> tuple[bool, int]:
        journalled, sound = read_journal(journal_of(self._path))
        saved = to_collection(netcdf.read(self._path), self._path) if self._path.exists() else None
        for found, source in ((saved, self._path), (journalled, journal_of(self._path))):
            if found and (different := found.settings.differences(self.collection.settings, "there", "in this run")):
                raise Conflict(f"{source} holds other packings ({different}): match its options")
        self.collection = joined(saved, journalled) if saved and journalled else saved or journalled or self.collection
        for case in wanted:
            self.collection.adopt(case)
        return journalled is not None, sound

    def _resume_replacing(self, wanted: Mapping[Case, Sequence[int]]) -> tuple[bool, int]:
        """The journal stays if it can be this very run's, so that the same command goes on after a stop."""
        journalled, sound = read_journal(journal_of(self._path))
        if (
            journalled
            and journalled.settings == self.collection.settings
            and all(
                set(journalled.members(case).seeds.tolist()) <= set(wanted.get(case, ())) for case in journalled.cases
            )
        ):
            self.collection = journalled
            return True, sound
        return False, 0

    def add(self, members: Members) -> None:
        super().add(members)
        self._is_behind = True
        self._journal.append(members)
        self.saved = len(self.collection)

    def tend(self, check: Callable[[], None]) -> None:
        self._journal.sync_if_due()
        now = time.monotonic()
        if not self._is_behind or now < self._refreshed + _SECONDS_BETWEEN_REFRESHES:
            return
        cost = self._seconds_a_member * len(self.collection)
        if not self._is_readable or self._spent + cost < _SHARE_FOR_REFRESHES * (now - self._start):
            self._write(check)

    def _write(self, check: Callable[[], None]) -> None:
        began = time.monotonic()
        netcdf.write(to_contents(self.collection), self._path, check)
        self._is_behind, self._is_readable, self._refreshed = False, True, time.monotonic()
        self._spent += self._refreshed - began
        self._seconds_a_member = (self._refreshed - began) / len(self.collection)

    def save(self, check: Callable[[], None], finished: bool) -> None:
        self._journal.close()
        if self._is_behind:
            self._write(check)
        if finished:
            self._journal.path.unlink(missing_ok=True)
