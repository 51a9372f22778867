"""Finished members on their way to the NetCDF file, which is too costly to rewrite for each.

A journal is a run of records: the mark, the length as 8 bytes little-endian, and an npz archive, whose
checksums reveal a record that is damaged or that a crash tore. Reading goes on at the next mark, and writing
after the last good record.
"""

import io
import json
import os
import threading
import time
import zipfile
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from ..errors import InputError, RunError, warn
from ..host import system
from ..model import HELD_APART
from ..model.stored import MENDED, OURS
from ..shapes import Case, Mixture
from ..workers.members import Members
from . import measures
from .collection import Collection
from .ground import arrays_of_ground, ground_from
from .layout import SWEEP_POINT, check_format, format_needed
from .own_shapes import arrays_of, case_from
from .settings import Settings

_MARK = b"PLGJ"
_OPENING_BYTES = 64  # these hold the name of the first record's first entry
_ENDING, _ENDING_BYTES = b"PK\5\6", 22  # of a zip archive
_SEARCH_BYTES = 1 << 16
_SYNC_SECONDS = 2
_syncs_at_once = threading.Semaphore(8)


def journal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.journal")


class Journal(NamedTuple):
    collection: Collection | None = None  # None if it has no members
    sound: int = 0  # bytes up to the end of the last good record


def read_journal(path: Path) -> Journal:
    """Every record that can be read. Warns if others are damaged."""
    collection, sound, is_damaged = None, 0, False
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            opening = file.read(_OPENING_BYTES)
            if not (_MARK.startswith(opening[: len(_MARK)].rstrip(b"\0")) or b"header.npy" in opening):
                raise InputError(f"{path} is not a journal of ensemble_plg; move it away")
            start = 0
            while start < size:
                if (record := _record_at(file, start, size)) is None:
                    start = _next_mark(file, start + 1, size)
                    continue
                header = json.loads(str(record.pop("header")))
                check_format(header, record, path)
                collection = _collection_for(header, record) if collection is None else collection
                if collection is None or not (members := _members(header, record, collection)):
                    start = file.tell()
                    continue
                collection.add(members)
                collection.note_commands([header["command"]])
                collection.unfinished, collection.sweep_point = [header["command"]], header.get(SWEEP_POINT, "")
                is_damaged |= start > sound
                start = sound = file.tell()
            is_damaged |= not _is_torn(file, sound, size)
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    if is_damaged:
        warn(
            f"the journal {path} is damaged: {len(collection or ()):,} members could be read from it, "
            "and repeating its run packs the others again"
        )
    return Journal(collection or None, sound)


def _record_at(file: BinaryIO, start: int, size: int) -> dict[str, np.ndarray] | None:
    file.seek(start)
    mark, length = file.read(len(_MARK)), int.from_bytes(file.read(8), "little")
    if mark != _MARK or length > size - file.tell():
        return None
    content = file.read(length)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # Each entry is read to its end, where its checksum is tested. The list of entries has none, but a count.
            record = {name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name))) for name in archive.namelist()}
    except MemoryError:
        raise
    except Exception:  # zipfile and its codecs raise many kinds
        return None
    ending = content[-_ENDING_BYTES:]
    is_whole = ending.startswith(_ENDING) and int.from_bytes(ending[10:12], "little") == min(len(record), 0xFFFF)
    return record if is_whole and "header" in record else None


def _next_mark(file: BinaryIO, start: int, size: int) -> int:
    while start < size:
        file.seek(start)
        if (found := file.read(_SEARCH_BYTES + len(_MARK)).find(_MARK)) >= 0:
            return start + found
        start += _SEARCH_BYTES
    return size


def _is_torn(file: BinaryIO, start: int, size: int) -> bool:
    """Whether the bytes from `start` on are what a crash leaves: one record at most, cut short or ending in zeros."""
    file.seek(start + len(_MARK))
    end = start + len(_MARK) + 8 + int.from_bytes(file.read(8), "little")
    file.seek(max(start, size - _ENDING_BYTES))
    ending = file.read(size - file.tell())
    return not any(ending) or (end > size and not (ending.startswith(_ENDING) and len(ending) == _ENDING_BYTES))


def _collection_for(header: dict, record: dict[str, np.ndarray]) -> Collection | None:
    """None for a region or sites whose defining record was damaged."""
    ground = ground_from(record)
    return Collection(Settings.from_attrs(header, ground)) if header.keys() & HELD_APART <= ground.keys() else None


def _members(header: dict, record: dict[str, np.ndarray], earlier: Collection) -> Members | None:
    """None for a mixture whose defining record was damaged."""
    case = case_from(header["shape"], header["aspect"], record)
    if not case.own_shape and isinstance(mixture := earlier.own_shapes.get(case.shape), Mixture):
        case = Case(case.shape, case.aspect, mixture=mixture)
    summaries = {name: record[name] for name in OURS if name in record}
    if not all(OURS[name].applies(case, earlier.settings.model) for name in summaries if name != MENDED):
        return None
    kept = {int(name.removeprefix("kept_")): record[name] for name in record if name.startswith("kept_")}
    kinds = {name: measures.from_json(entry) for name, entry in header.get("measures", {}).items()}
    summaries |= {name: record[f"measure_{name}"] for name in kinds}
    return Members(case, record["seeds"], summaries, kept, kinds)


class JournalWriter:
    """Appends after the first `sound` bytes. The file appears with the first record.

    It is open only for a moment each time, since a sweep has hundreds.
    """

    def __init__(self, path: Path, sound: int, settings: Settings, command: str, sweep_point: str = "") -> None:
        self.path, self._sound, self._settings = path, sound, settings
        self._origin = {"command": command} | ({SWEEP_POINT: sweep_point} if sweep_point else {})
        self._has_begun = False
        self._defined: set[str] = set()  # a mixture may take megabytes, so only its first record defines it
        self._sync_due = float("inf")
        self._sync_error: OSError | None = None

    def append(self, members: Members) -> None:
        """Once this returns, the members outlive the process; after `sync_if_due`, a power cut too."""
        case = members.case
        variables = [(OURS | members.measures)[name] for name in members.summaries]
        header: dict = {"format_version": format_needed(self._settings, [case], variables), **self._settings.to_attrs()}
        if members.measures:
            header["measures"] = {name: measures.as_json(stored) for name, stored in members.measures.items()}
        header |= self._origin | {"shape": case.shape, "aspect": case.aspect}
        arrays: dict = {"header": json.dumps(header)}
        arrays["seeds"] = members.seeds
        arrays |= {name if name in OURS else f"measure_{name}": rows for name, rows in members.summaries.items()}
        arrays |= {f"kept_{seed}": objects for seed, objects in members.kept.items()}
        if case.shape not in self._defined:
            arrays |= arrays_of(case)
        if not self._has_begun:  # as with a mixture
            arrays |= arrays_of_ground(self._settings.model)
        np.savez(archive := io.BytesIO(), **arrays)
        try:
            with self.path.open("ab", buffering=0) as file:
                if not self._has_begun:
                    file.truncate(self._sound)
                self._has_begun = True
                for rest in (memoryview(_MARK + archive.tell().to_bytes(8, "little")), archive.getbuffer()):
                    while rest:
                        rest = rest[file.write(rest) :]
        except OSError as error:
            raise self._failure(error) from None
        if case.mixture:
            self._defined.add(case.shape)
        self._sync_due = min(self._sync_due, time.monotonic() + _SYNC_SECONDS)

    def sync_if_due(self) -> None:
        """Flushes in a thread, so that a slow disk holds up neither the workers nor a stop."""
        if self._sync_error:
            raise self._failure(self._sync_error)
        if time.monotonic() > self._sync_due:
            self._sync_due = float("inf")
            threading.Thread(target=self._sync, daemon=True).start()

    def _sync(self) -> None:
        try:
            with _syncs_at_once, self.path.open("r+b") as file:
                system.sync(file.fileno())
        except FileNotFoundError:  # the run has finished meanwhile
            pass
        except OSError as error:
            self._sync_error = error

    def _failure(self, error: OSError) -> RunError:
        return RunError(f"could not write {self.path}: {error.strerror}")
