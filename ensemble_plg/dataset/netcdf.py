"""Reading and writing NetCDF, a chunk at a time, so that time and memory follow the members that exist."""

import contextlib
import math
import os
import threading
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from ..errors import InputError
from ..host import system
from ..host.writing import replacing
from ..model.stored import OURS
from . import member_settings
from .layout import OBJECT_VARIABLES, check_format
from .measures import FINGERPRINTS, MARK_PREFIX
from .sparse import Contents, SparseRows, Variable, fill_value

_CHUNK_SEEDS = 256
_CHUNK_VALUES = 1 << 17
_VALUES_A_READ = 1 << 19
_MANY_FLOATS = 1 << 20
SIGNATURES = (b"\x89HDF", b"CDF")
_ROW_DIMS = (("shape", "aspect", "seed"), ("shape", "aspect", "kept_seed"))
_MEMBERS_VARIABLES = {*OURS, *OBJECT_VARIABLES, *member_settings.NAMES}
_FOR_XARRAY_TO_DECODE = {"coordinates", "scale_factor", "add_offset", "missing_value", "_Unsigned"}

_Place = tuple[int | slice, ...]

one_thread = threading.RLock()  # the NetCDF and HDF5 libraries crash if two threads are in them at once
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=one_thread.acquire, after_in_parent=one_thread.release, after_in_child=one_thread.release
    )


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[netCDF4.Dataset]:
    """One of our files. It is mapped, not opened by name, so no other reader's lock or handle gets in the way."""
    try:
        with path.open("rb") as file:
            if not (start := file.read(4)):
                raise InputError(f"{path} is empty")
            if not start.startswith(SIGNATURES):
                raise InputError(f"{path} is not a NetCDF file")
            image = system.image_of(file)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    try:
        with one_thread, netCDF4.Dataset("image", memory=image) as dataset:
            check_format(dataset.__dict__, dataset.variables, path)
            dataset.set_auto_maskandscale(False)
            dataset.set_auto_chartostring(False)
            yield dataset
    except (OSError, RuntimeError, AttributeError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path} is cut short or damaged ({cause})") from None


def read(path: Path) -> Contents:
    with _opened(path) as dataset:
        variables, members = {}, None
        for name in sorted(dataset.variables, key=lambda name: name != "phi"):
            stored = dataset[name]
            dims, attrs = stored.dimensions, stored.__dict__
            is_of_members = name in _MEMBERS_VARIABLES or FINGERPRINTS in attrs or name.startswith(MARK_PREFIX)
            is_ours = is_of_members and not attrs.keys() & _FOR_XARRAY_TO_DECODE
            data: Any
            if is_ours and dims[:3] in _ROW_DIMS and stored.size:
                if dataset.disk_format == "HDF5":
                    stored.set_var_chunk_cache(size=4 << 20)
                missing = attrs.pop("_FillValue", None)
                if len(dims) == 3:
                    data = _read_numbers(stored, missing)
                else:
                    data = _read_rows(stored, missing, members if dims[2] == "seed" else None)
                members = data if name == "phi" else members
            else:
                data = np.array(stored[...], dtype=str if stored.dtype is str else None)
            variables[name] = Variable(dims, data, attrs)
        return Contents({name: variables[name] for name in dataset.variables}, dataset.__dict__, tuple(dataset.groups))


def _shapes_at_once(sizes: tuple[int, ...]) -> int:
    """Of a variable with one number a member. Cell by cell, thousands of shapes would take seconds."""
    return max(1, min(sizes[0], _CHUNK_VALUES // math.prod(sizes[1:])))


def _read_numbers(stored: netCDF4.Variable, missing: float | None) -> SparseRows:
    cells, step = {}, _shapes_at_once(stored.shape)
    for first in range(0, stored.shape[0], step):
        block = stored[first : first + step]
        is_present = ~(np.isnan(block) | (block == missing))
        for shape, aspect in np.argwhere(is_present.any(axis=2)).tolist():
            seeds = np.flatnonzero(is_present[shape, aspect])
            cells[first + shape, aspect] = seeds, block[shape, aspect, seeds]
    return SparseRows(stored.shape, stored.dtype, cells)


def _read_rows(stored: netCDF4.Variable, missing: float | None, members: SparseRows | None) -> SparseRows:
    """The rows that hold anything. If `members` is given, only their cells are looked at."""
    cells = {}
    step = max(1, _VALUES_A_READ // max(1, math.prod(stored.shape[3:])))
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
    with replacing(path) as draft:
        try:
            with one_thread, created(draft) as dataset:
                dataset.setncatts(contents.attrs)
                for name, variable in contents.variables.items():
                    _write_variable(dataset, name, variable, check)
        except RuntimeError as error:  # which is how the library reports a failed write
            raise OSError(str(error)) from None


def check_holds(variables: Mapping[str, Variable]) -> None:
    """A ValueError unless these names, labels and attributes come back from a file as they went in."""
    try:
        with one_thread, netCDF4.Dataset("trial", "w", format="NETCDF4", diskless=True) as dataset:
            for name, variable in variables.items():
                _write_variable(dataset, name, variable, lambda: None)
                if name not in dataset.variables or not unicodedata.is_normalized(
                    "NFC", name
                ):  # a / makes a group, and accents are normalised
                    raise ValueError("NetCDF would change that name")
                if isinstance(variable.data, np.ndarray) and dataset[name][...].tolist() != variable.data.tolist():
                    raise ValueError("NetCDF would change its labels")
    except (ValueError, RuntimeError, OSError, TypeError) as error:
        raise ValueError(f"{name!r} cannot be stored ({error})") from None


@contextlib.contextmanager
def created(path: Path) -> Iterator[netCDF4.Dataset]:
    if system.libraries_can_name(path):
        name = os.fsencode(path).decode("latin-1")  # it carries any bytes, so a name need not be UTF-8
        with netCDF4.Dataset(name, "w", format="NETCDF4", encoding="latin-1") as dataset:
            yield dataset
        return
    dataset = netCDF4.Dataset("image", "w", format="NETCDF4", memory=0)
    try:
        yield dataset
    finally:
        image = dataset.close()
    path.write_bytes(image)


def _pays_to_compress(data: SparseRows, seeds_a_chunk: int) -> bool:
    """Random floats shrink by only a quarter, and deflating many would take a tenth of a run of short packings."""
    rows = sum(len(present) for present, _ in data.cells.values())
    chunks = sum(len(np.unique(present // seeds_a_chunk)) for present, _ in data.cells.values())
    is_mostly_padding = rows < chunks * seeds_a_chunk / 2
    return data.stored_as.kind != "f" or is_mostly_padding or rows * math.prod(data.shape[3:]) < _MANY_FLOATS


def _write_variable(dataset: netCDF4.Dataset, name: str, variable: Variable, check: Callable[[], None]) -> None:
    dims, data, attrs = variable
    for dim, size in zip(dims, data.shape, strict=True):
        if dim not in dataset.dimensions:
            dataset.createDimension(dim, size)
    if not isinstance(data, SparseRows):
        is_text = data.dtype.kind == "U"
        stored = dataset.createVariable(name, str if is_text else data.dtype, dims, zlib=data.ndim > 1 and not is_text)
        stored.setncatts(attrs)
        stored[...] = data.astype(object) if is_text else data
        return

    # A chunk that is never written takes no space.
    if len(dims) == 3:
        chunk = [_shapes_at_once(data.shape), data.shape[1], min(data.shape[2], _CHUNK_VALUES)]
        pieces, is_compressed = _blocks_of_numbers(data, chunk[0]), True
    else:
        a_row, further = math.prod(data.shape[3:]), data.shape[4:]
        seeds = max(1, min(data.shape[2], _CHUNK_SEEDS, _VALUES_A_READ // a_row)) if dims[2] == "seed" else 1
        chunk = [1, 1, seeds, max(1, min(data.shape[3], _CHUNK_VALUES // math.prod(further))), *further]
        pieces, is_compressed = _chunks_of_rows(data, seeds, chunk[3]), _pays_to_compress(data, seeds)
    missing = fill_value(data.stored_as)
    stored = dataset.createVariable(
        name, data.stored_as, dims, zlib=is_compressed, complevel=1, chunksizes=chunk, fill_value=missing
    )
    stored.setncatts(attrs)
    stored.set_auto_mask(False)
    stored.set_var_chunk_cache(size=1 << 20)
    for place, values in pieces:
        check()
        stored[place] = values


def _blocks_of_numbers(data: SparseRows, shapes: int) -> Iterator[tuple[_Place, np.ndarray]]:
    for first, cells in groupby(sorted(data.cells), lambda cell: cell[0] // shapes * shapes):
        sizes = min(shapes, data.shape[0] - first), *data.shape[1:]
        block = np.full(sizes, fill_value(data.stored_as), data.stored_as)
        for shape, aspect in cells:
            seeds, numbers = data.cells[shape, aspect]
            block[shape - first, aspect, seeds] = numbers
        yield (slice(first, first + len(block)),), block


def _chunks_of_rows(data: SparseRows, seeds: int, values: int) -> Iterator[tuple[_Place, np.ndarray]]:
    for cell, (present, rows) in data.cells.items():
        starts, firsts = np.unique(present // seeds * seeds, return_index=True)
        for start, first, last in zip(starts, firsts, [*firsts[1:], len(present)], strict=True):
            sizes = min(seeds, data.shape[2] - start), *data.shape[3:]
            slab = np.full(sizes, fill_value(data.stored_as), data.stored_as)
            slab[present[first:last] - start] = rows[first:last]
            for at in range(0, data.shape[3], values):
                yield (*cell, slice(start, start + len(slab)), slice(at, at + values)), slab[:, at : at + values]
