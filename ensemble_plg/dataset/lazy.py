"""An xarray view of sparse rows. The NaN of members that were not run is made only where it is asked for."""

from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from ..model.stored import OURS
from .layout import SWEEP_POINT
from .measures import as_users_see, safe_units
from .sparse import Contents, SparseRows, Variable


class _PaddedRows(BackendArray):
    def __init__(self, rows: SparseRows) -> None:
        self.rows, self.shape, self.dtype = rows, rows.shape, np.dtype(np.float64)

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._select)

    def _select(self, key: tuple) -> np.ndarray:
        picks = [np.arange(size)[part] for size, part in zip(self.shape, key, strict=True)]
        shapes, aspects, seeds, *rest = map(np.atleast_1d, picks)
        values = np.full([np.size(pick) for pick in picks], np.nan)
        for place in np.ndindex(len(shapes), len(aspects)):
            present, rows = self.rows.cells.get((shapes[place[0]], aspects[place[1]]), ((), ()))
            wanted = np.flatnonzero(np.isin(seeds, present))
            found = np.searchsorted(present, seeds[wanted])
            if isinstance(rows, np.ndarray):
                values[place][wanted] = rows[np.ix_(found, *rest)]
            else:
                for target, source in zip(wanted, found, strict=True):
                    values[place][target] = rows[source][np.ix_(*rest)]
        return values.reshape([len(pick) for pick in picks if np.ndim(pick)])


class _InMemory(BackendEntrypoint):
    """Opening through a backend gives the arrays xarray's own caching and copy-on-write."""

    def open_dataset(self, filename_or_obj: Any, *, drop_variables: Any = None) -> xr.Dataset:
        contents = filename_or_obj
        stored = {name: each for name, each in contents.variables.items() if not isinstance(each.data, SparseRows)}
        encoded = xr.Dataset({name: _decodable(each) for name, each in stored.items()}, attrs=contents.attrs)
        ds = xr.decode_cf(encoded, decode_timedelta=False).load()
        ds.attrs.pop(SWEEP_POINT, None)  # a copy that a user saves is no point of the sweep
        for name, (dims, data, attrs) in contents.variables.items():
            if name not in stored:
                ds[name] = xr.Variable(dims, indexing.LazilyIndexedArray(_PaddedRows(data)), attrs)
            ds.variables[name].attrs = as_users_see(ds.variables[name].attrs)
            if ds[name].dtype.kind == "U":
                ds[name].encoding.pop("dtype", None)  # or saving a join would cut names to the longest of this file
            if name not in stored or (name in OURS and OURS[name].is_count):
                ds[name].encoding = {"zlib": True}  # and no type: saving would round what a user made of the counts
        return ds


def _decodable(variable: Variable) -> tuple:
    """For a file from release 1.2, or a copy that xarray saved."""
    dims, data, attrs = variable
    return dims, data, attrs | safe_units(str(attrs["units"])) if "since" in str(attrs.get("units")) else attrs


def as_dataset(contents: Contents) -> xr.Dataset:
    return xr.open_dataset(contents, engine=_InMemory)  # type: ignore[arg-type]
