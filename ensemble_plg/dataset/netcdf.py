"""Reading and writing NetCDF, a chunk at a time, so that time and memory follow the members that exist."""

import contextlib
import math
import mmap
import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from ..errors import InputError, RunError
from .layout import check_format
from .sparse import Contents, SparseRows, Variable, fill_value

_CHUNK_SEEDS = 256
_CHUNK_VALUES = 1 << 17
_VALUES_A_READ = 1 << 19
_MANY_FLOATS = 1 << 20
_SIGNATURES = (b"\x89HDF", b"CDF")


@contextlib.contextmanager
def opened(path: Path) -> Iterator[netCDF4.Dataset]:
    """One of our files. It is mapped, not opened by name, so no other reader's lock or handle gets in the way."""
    try:
        with path.open("rb") as file:
            if not (start := file.read(4)):
                raise InputError(f"{path} is empty")
            if not start.startswith(_SIGNATURES):
                raise InputError(f"{path} is not a NetCDF file")
            image = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    try:
        with netCDF4.Dataset("image", memory=image) as dataset:
            check_format(dataset.__dict__, dataset.variables, path)
            dataset.set_auto_mask(False)
            yield dataset
    except (OSError, RuntimeError, AttributeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path} is cut short or damaged ({cause})") from None


def read(path: Path, only: tuple[str, ...] | None = None) -> Contents:
    with opened(path) as dataset:
        variables, members = {}, None
        for name in sorted(dataset.variables, key=lambda name: name != "phi"):
            stored = dataset[name]
            if only is not None and name not in only:
                continue
            dims, attrs = stored.dimensions, stored.__dict__
            missing = attrs.pop("_FillValue", None)
            data: Any
            if dims[:3] in (("shape", "aspect", "seed"), ("shape", "aspect", "kept_seed")):
                data = _read_rows(stored, missing, members if dims[2] == "seed" and name in _FOLLOW_PHI else None)
                members = data if name == "phi" else members
            else:
                data = np.array(stored[...], dtype=str if stored.dtype is str else None)
                if missing is not None and np.any(data == missing):
                    data = np.where(data == missing, np.nan, data)
            variables[name] = Variable(dims, data, attrs)
        return Contents({name: variables[name] for name in dataset.variables if name in variables}, dataset.__dict__)


_FOLLOW_PHI = ("perimeter", "size_counts", "late_size_counts")


def _read_rows(stored: Any, missing: Any, members: SparseRows | None) -> SparseRows:
    """The rows that hold anything. If `members` is given, only their cells are looked at."""
    cells = {}
    step = max(1, _VALUES_A_READ // max(1, math.prod(stored.shape[3:])))
    stored.set_var_chunk_cache(size=4 << 20)
    for cell in members.cells if members else np.ndindex(*stored.shape[:2]):
        found, rows = [], []
        for start in range(0, stored.shape[2], step):
            slab = stored[(*cell, slice(start, start + step))]
            absent = (np.isnan(slab) | (slab == missing)).reshape(len(slab), -1)
            present = np.flatnonzero(~absent.all(axis=1))
            if absent[present].any():
                slab = np.where(absent.reshape(slab.shape), np.nan, slab)
            found.append(start + present)
            rows.append(slab[present])
        if sum(map(len, found)):
            cells[cell] = np.concatenate(found), np.concatenate(rows)
    return SparseRows(stored.shape, stored.dtype, cells)


def write(contents: Contents, path: Path, check: Callable[[], None] = lambda: None) -> None:
    """Replace the file in one step, or not at all. `check` may raise to give up. The caller holds the lock."""
    draft = draft_of(path)
    try:
        draft.unlink(missing_ok=True)
        with netCDF4.Dataset(draft, "w", format="NETCDF4") as dataset:
            dataset.setncatts(contents.attrs)
            for name, variable in contents.variables.items():
                _write_variable(dataset, name, variable, check)
        if path.exists():
            shutil.copymode(path, draft)
        _sync(draft)
        draft.replace(path)
        with contextlib.suppress(OSError):  # not every file system can sync a folder
            _sync(path.parent)
    except (OSError, RuntimeError) as error:
        free = shutil.disk_usage(path.parent).free
        cause = "the disk is full" if free < 1 << 20 else f"{error}; is the disk or a quota full?"
        raise RunError(f"could not write {path}: {cause}") from None
    finally:
        with contextlib.suppress(OSError):
            os.truncate(draft, 0)  # HDF5 keeps a file open that it could not close, and with it the space
        draft.unlink(missing_ok=True)


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.draft")


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _pays_to_compress(data: SparseRows, seeds_a_chunk: int) -> bool:
    """Random floats shrink by only a quarter, and deflating many would take a tenth of a run of short packings."""
    rows = sum(len(present) for present, _ in data.cells.values())
    chunks = sum(len(np.unique(present // seeds_a_chunk)) for present, _ in data.cells.values())
    is_mostly_padding = rows < chunks * seeds_a_chunk / 2
    return data.stored_as.kind != "f" or is_mostly_padding or rows * math.prod(data.shape[3:]) < _MANY_FLOATS


def _write_variable(dataset: Any, name: str, variable: Variable, check: Callable[[], None]) -> None:
    dims, data, attrs = variable
    for dim, size in zip(dims, data.shape, strict=True):
        if dim not in dataset.dimensions:
            dataset.createDimension(dim, size)
    if not isinstance(data, SparseRows):
        is_text = data.dtype.kind == "U"
        stored = dataset.createVariable(name, str if is_text else data.dtype, dims, zlib=data.ndim > 1)
        stored.setncatts(attrs)
        stored[...] = data.astype(object) if is_text else data
        return

    # A chunk that is never written takes no space.
    row = [min(size, _CHUNK_VALUES) for size in data.shape[3:]]
    step = min(data.shape[2], _CHUNK_SEEDS) if dims[2] == "seed" else 1
    missing = fill_value(data.stored_as)
    stored = dataset.createVariable(
        name,
        data.stored_as,
        dims,
        zlib=_pays_to_compress(data, step),
        complevel=1,
        chunksizes=(1, 1, step, *row),
        fill_value=missing,
    )
    stored.setncatts(attrs)
    stored.set_auto_mask(False)
    stored.set_var_chunk_cache(size=1 << 20)
    for cell, (present, rows) in data.cells.items():
        starts, firsts = np.unique(present // step * step, return_index=True)
        for start, first, last in zip(starts, firsts, [*firsts[1:], len(present)], strict=True):
            slab = np.full((min(step, data.shape[2] - start), *data.shape[3:]), missing, data.stored_as)
            slab[present[first:last] - start] = rows[first:last]
            for part in [(slice(at, at + row[0]),) for at in range(0, data.shape[3], row[0])] if row else [()]:
                check()
                stored[(*cell, slice(start, start + len(slab)), *part)] = slab[(slice(None), *part)]
