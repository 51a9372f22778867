"""Finished members on their way to the NetCDF file, which is too costly to rewrite for each.

A journal is a run of records: the mark, the length as 8 bytes little-endian, and an npz archive, whose
checksums reveal a record that a crash tore. Reading stops there, and writing goes on from there.
"""

import io
import json
import os
import threading
import time
import zipfile
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..errors import InputError, RunError
from ..shapes import Case, Outline
from ..workers.members import Members
from .collection import Collection, Settings
from .layout import FORMAT_VERSION, SUMMARY_DIMS, check_format

_MARK = b"PLGJ"
_SYNC_SECONDS = 2


def journal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.journal")


def read_journal(path: Path) -> tuple[Collection | None, int]:
    """Its members, if there are any, and the length of its sound part."""
    collection, sound = None, 0
    try:
        with path.open("rb") as file:
            if not _MARK.startswith(file.read(len(_MARK)).rstrip(b"\0")):
                raise InputError(f"{path} is not a journal of ensemble_plg; move it away")
            file.seek(0)
            while record := _next_record(file):
                header = json.loads(str(record.pop("header")))
                check_format(header, record, path)
                collection = Collection(Settings.from_attrs(header)) if collection is None else collection
                collection.add(_members(header, record))
                collection.note_commands([header["command"]])
                sound = file.tell()
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    return collection, sound


def _next_record(file: BinaryIO) -> dict[str, np.ndarray] | None:
    mark, length = file.read(len(_MARK)), int.from_bytes(file.read(8), "little")
    if mark != _MARK or length > os.fstat(file.fileno()).st_size - file.tell():
        return None
    try:
        with np.load(io.BytesIO(file.read(length))) as archive:
            return dict(archive)
    except (zipfile.BadZipFile, ValueError, EOFError, NotImplementedError):
        return None


def _members(header: dict, record: dict[str, np.ndarray]) -> Members:
    outline = Outline.restore(header["shape"], record["outline"]) if "outline" in record else None
    kept = {int(name.removeprefix("kept_")): record[name] for name in record if name.startswith("kept_")}
    summaries = {name: record[name] for name in SUMMARY_DIMS}
    return Members(Case(header["shape"], header["aspect"], outline), record["seeds"], summaries, kept)


class JournalWriter:
    """Appends after the first `sound` bytes. The file appears with the first record."""

    def __init__(self, path: Path, sound: int, settings: Settings, command: str) -> None:
        self.path, self._sound = path, sound
        self._header = {"format_version": FORMAT_VERSION, **settings.to_attrs(), "command": command}
        self._file: BinaryIO | None = None
        self._sync_due = float("inf")
        self._sync_error: OSError | None = None

    def append(self, members: Members) -> None:
        """Once this returns, the members outlive the process; after `sync_if_due`, a power cut too."""
        case = members.case
        arrays: dict = {"header": json.dumps(self._header | {"shape": case.shape, "aspect": case.aspect})}
        arrays |= {"seeds": members.seeds, **members.summaries}
        arrays |= {f"kept_{seed}": objects for seed, objects in members.kept.items()}
        if case.outline:
            arrays["outline"] = case.outline.corners
        np.savez(archive := io.BytesIO(), **arrays)
        try:
            if self._file is None:
                self._file = self.path.open("ab", buffering=0)
                self._file.truncate(self._sound)
            for rest in (memoryview(_MARK + archive.tell().to_bytes(8, "little")), archive.getbuffer()):
                while rest:
                    rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise self._failure(error) from None
        self._sync_due = min(self._sync_due, time.monotonic() + _SYNC_SECONDS)

    def sync_if_due(self) -> None:
        """Flushes in a thread, so that a slow disk holds up neither the workers nor a stop."""
        if self._sync_error:
            raise self._failure(self._sync_error)
        if self._file and time.monotonic() > self._sync_due:
            self._sync_due = float("inf")
            threading.Thread(target=self._sync, args=(os.dup(self._file.fileno()),), daemon=True).start()

    def _sync(self, descriptor: int) -> None:
        try:
            os.fsync(descriptor)
        except OSError as error:
            self._sync_error = error
        finally:
            os.close(descriptor)

    def _failure(self, error: OSError) -> RunError:
        return RunError(f"could not write {self.path}: {error.strerror}")

    def close(self) -> None:
        if self._file:
            self._file.close()
