"""The file of a fit. It is a plain dataset, which xarray opens too."""

import contextlib
from pathlib import Path

import netCDF4
import xarray as xr

from ..host.locks import output_lock
from ..host.system import image_of
from ..host.writing import replacing
from .netcdf import created, one_thread

TITLE = "Fit of packing-limited growth to a surveyed plot"


def is_a_fit(data: object) -> bool:
    """With all of its dimensions, of which a selection may have lost one."""
    is_ours = isinstance(data, xr.Dataset) and {"samples", "p_value", "prior_low"} <= set(data.data_vars)
    return is_ours and {"parameter", "sample", "model", "site"} <= set(getattr(data, "dims", ()))


def read_fit(path: Path) -> xr.Dataset | None:
    """None if the file holds anything else."""
    with contextlib.suppress(OSError, ValueError, RuntimeError), path.open("rb") as file:
        with one_thread, netCDF4.Dataset("image", memory=image_of(file)) as stored:
            if getattr(stored, "title", "") == TITLE:
                result = xr.open_dataset(xr.backends.NetCDF4DataStore(stored)).load()
                result.set_close(None)
                return result
    return None


def write_fit(result: xr.Dataset, path: Path) -> None:
    with output_lock(path), replacing(path) as draft:
        try:
            with one_thread, created(draft) as stored:
                result.dump_to_store(xr.backends.NetCDF4DataStore(stored))
        except RuntimeError as error:  # which is how the library reports a failed write
            raise OSError(str(error)) from None
