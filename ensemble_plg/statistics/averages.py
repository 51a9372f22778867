"""The mean over seeds of a measure, or of any other variable."""

from __future__ import annotations  # so that help() shows the names of types

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..arguments.aliases import Number
from ..dataset.access import Ensemble, as_members
from ..dataset.cells import CASE_DIMS, Cell, cell_dims, each_cell, swept_dims
from ..dataset.measures import FINGERPRINTS, mark_of
from ..dataset.provenance import SEVERAL, Provenance, recorded_provenance
from ..errors import InputError, warn
from ..errors.wording import counted, some
from .by_case import checked_confidence, clear_of, warn_if_n_is_cut, warn_of_one_seed
from .judging import verdict_on_data
from .slopes import t_factor
from .species import names_over_species, species_names
from .trust import Verdict

_MANY_ZEROS = 20
_OF_RESULTS = ("value", "err", "low", "high", "nans", "mean", "observed", "p_value")  # of a mean, and of an envelope


class Average(NamedTuple):
    """Of one case of one run."""

    cell: Cell  # of the result
    made: Provenance
    seeds: int  # that were measured
    species: list[str]  # the names of its own, if the measure is over them

    @property
    def verdict(self) -> Verdict:
        return verdict_on_data(self.made)


def measures_of(ds: xr.Dataset) -> list[str]:
    return [str(name) for name in ds.data_vars if FINGERPRINTS in ds[name].attrs or mark_of(str(name)) in ds]


def average(ds: Ensemble, name: str | None = None, confidence: Number = 0.95) -> xr.Dataset:
    """The mean of a measure over seeds, with its error.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    name
        The measure, or any other variable over `seed`. It may be left out of a DataArray, or where there is one.
    confidence
        Of the interval, which uses Student's t.

    Returns
    -------
    xarray.Dataset
        Over all its dimensions but `seed`: `value`, its standard error `err`, and the interval from `low` to `high`.
        `seeds` counts the members that gave a number, and `nans` those that gave NaN, which are left out.
        Errors along a curve are correlated: for a statistic of the whole curve, use `bootstrap`.

    Raises
    ------
    InputError
        If the dataset lacks the measure, or pools members that were measured in different ways.

    See Also
    --------
    bootstrap : the error of any other statistic.
    plot_measure : draws it.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1000, measure={"median_r": lambda packing: np.median(packing.r)})
    >>> mean = plg.average(ds, "median_r").squeeze()
    >>> print(f"{mean['value']:.5f} ± {mean['err']:.5f}")
    0.00369 ± 0.00005
    """
    return averages(ds, name, confidence)[0]


def averages(ds: Ensemble, name: str | None, confidence: Number = 0.95) -> tuple[xr.Dataset, list[Average]]:
    """The result, and each of its cells that was measured."""
    members, name = with_measure(ds, name)
    level, values = checked_confidence(confidence), members[name].astype(float)
    measured = was_measured(members, name)
    seeds, nans = values.count("seed"), (values.isnull() & measured).sum("seed")
    with np.errstate(invalid="ignore"):  # of infinite values
        mean = values.sum("seed") / seeds.where(seeds > 0)
        variance = ((values - mean) ** 2).sum("seed") / (seeds - 1).where(seeds > 1)
        error = (variance / seeds).where(abs(mean) < np.inf) ** 0.5
    reach = error * seeds.copy(data=t_factor(level, seeds.values - 1))
    title, units = values.attrs.get("long_name", name), members[name].attrs.get("units", "1")
    columns = {
        "value": (mean, title, units),
        "err": (error, "standard error of the value", units),
        "low": (mean - reach, "lower end of the confidence interval", units),
        "high": (mean + reach, "upper end of the confidence interval", units),
        "seeds": (seeds, "members that gave a number", "1"),
        "nans": (nans.where(_is_its_own_species(members, name), 0), "members that gave NaN", "1"),
    }
    result = xr.Dataset(
        {
            key: data.drop_attrs(deep=False).assign_attrs(long_name=words, units=unit)
            for key, (data, words, unit) in columns.items()
        },
        attrs={"measure": name, "confidence": level},
    )
    found = [
        Average(cell.within(result), made, count, species_of(cell, name))
        for cell, made, count in measured_cells(members, name)
    ]
    if any(each.species for each in found):
        named = [(each.cell, enumerate(each.species)) for each in found]
        result.coords["species_name"] = names_over_species(result, list(found[0].cell.place), named)
    warn_of_one_seed([each.cell for each in found if each.seeds == 1], len(found))
    if most := most_left_out(result):
        warn(f"{name} is NaN for up to {counted(most, 'member')} of a case, which are left out of the mean; see `nans`")
    return result, found


def most_left_out(result: xr.Dataset) -> int:
    """Of any mean. A point of a curve that no member has, as beyond the bins of one run among several, has none."""
    has_a_mean = result["seeds"] > 0
    return int(result["nans"].where(has_a_mean | ~has_a_mean.any(), 0).max())


def ends_worth_showing(values: np.ndarray) -> tuple[int, int]:
    """Of the part of a curve that people are shown. A fixed axis may reach far past all its values."""
    others = np.flatnonzero(values.ravel() != 0)
    if not len(others) or values.size - np.ptp(others) < _MANY_ZEROS:
        return 0, values.size
    return others[0], others[-1]


def with_measure(ds: Ensemble, name: str | None) -> tuple[xr.Dataset, str]:
    """The members, over a dimension `seed`, and the measure's name."""
    members = as_members(ds.rename("value") if isinstance(ds, xr.DataArray) and ds.name is None else ds)
    known = [str(next(iter(members)))] if isinstance(ds, xr.DataArray) else measures_of(members)
    if not isinstance(name, str | None):
        raise InputError(f"takes the name of one measure, not {name!r}; ask for each in turn", "measure")
    if name is None and len(known) == 1:
        name = known[0]
    if name not in members.data_vars:
        choice = f"choose one of {some(known, most=20)}" if known else "it holds none; add one with `measure`"
        raise InputError(f"the dataset has no measure {name}; {choice}" if name else choice, "measure")
    assert name is not None
    if "seed" in members.coords and "seed" not in members.dims:
        members = members.expand_dims("seed")
    if "seed" not in members[name].dims or members[name].dtype.kind not in "biuf":
        raise InputError(f"{name} is not a number over seeds", "measure")
    members = clear_of(_OF_RESULTS, members, name)
    if "phi" not in members:  # nothing else then tells the dimensions of cells from the measure's own
        of_cells = (*CASE_DIMS, *swept_dims(members), "run")
        own = [dim for dim in members[name].dims if dim not in of_cells]
        members = members.assign(seeds=members[name].notnull().sum(own))
    return members, name


def own_dims(members: xr.Dataset, name: str) -> list[Hashable]:
    return [dim for dim in members[name].dims if dim != "seed" and dim not in cell_dims(members)]


def was_measured(members: xr.Dataset, name: str) -> xr.DataArray:
    """For each member. Without its mark, one that gave only NaN cannot be told from one that was not run."""
    has_a_number = members[name].notnull().any(own_dims(members, name))
    return has_a_number | members[mark_of(name)].notnull() if mark_of(name) in members else has_a_number


def species_of(cell: Cell, name: str) -> list[str]:
    if "species" not in cell.dims(name) or not all(
        each in cell for each in ("species_name", "species_aspect", "species_share")
    ):
        return []
    return species_names(cell) or [cell.name]


def _is_its_own_species(members: xr.Dataset, name: str) -> xr.DataArray | bool:
    """False for the padding of a case that has fewer species than another."""
    if "species" not in members[name].dims or "species_share" not in members:
        return True
    return members["species_share"].notnull() | (members["species"] == 0)


def measured_cells(members: xr.Dataset, name: str) -> Iterator[tuple[Cell, Provenance, int]]:
    """With how many members each has. Those that are no ensemble are refused, and those left out are told of."""
    marked, cells, lacking = members.assign(seeds=was_measured(members, name).sum("seed")), [], 0
    for cell in each_cell(members):
        count = int(cell.within(marked).array("seeds"))
        if "phi" in cell and mark_of(name) in cell:
            lacking += max(0, int(np.count_nonzero(~np.isnan(cell.by_seed("phi")).all(axis=1))) - count)
        if not count:
            continue
        made = recorded_provenance(cell)
        if made.settings.get("objects") == SEVERAL and "n" not in cell.dims(name):
            raise InputError(
                f"the members of {cell.name} differ in their number of objects, so {name} cannot be pooled"
            )
        marks = cell.array(mark_of(name)) if mark_of(name) in cell else np.empty(0)
        if len(np.unique(marks[~np.isnan(marks)])) > 1:
            raise InputError(
                f"{name} of {cell.name} comes from different versions of a function; join runs with plg.merge"
            )
        cells.append(cell)
        yield cell, made, count
    if lacking:
        warn(f"{name} is missing for {counted(lacking, 'member')}; repeat the run with that measure to fill it in")
    if name in measures_of(members):
        warn_if_n_is_cut(cells, name)
