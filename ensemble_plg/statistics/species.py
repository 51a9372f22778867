"""Who wins the ground in a mixture."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from ..dataset.access import Ensemble, as_members
from ..dataset.cells import Cell, each_cell
from ..dataset.layout import GROUND
from ..dataset.provenance import Provenance, recorded_provenance
from ..errors import InputError
from ..shapes import case_name
from .by_case import Estimates, gathered, warn_of_one_seed
from .exponents import verdict_on_whole
from .slopes import mean_and_error
from .trust import Verdict, warn_of_doubts

_NO_MIXTURE = "the dataset holds no mixture, so there are no species; see --mix and --together"
_LONG_NAMES = {
    "share": "the species' share of the area that the last tenth of the objects cover",
    "share_err": "standard error of the share",
    "seed_share": "the species' share of the seeds",
    "trusted": "whether the packings have forgotten their start",
}


class Ground(NamedTuple):
    """Of one mixture. Each array has a value for each species of the dataset, and NaN past the mixture's own."""

    cell: Cell
    made: Provenance
    seeds: int
    verdict: Verdict
    share: np.ndarray
    error: np.ndarray
    seed_share: np.ndarray

    def by_name(self) -> Estimates:
        shares = {"share": self.share, "share_err": self.error, "seed_share": self.seed_share}
        return {**shares, "trusted": self.verdict.trusted, "seeds": self.seeds}

    def species(self) -> list[tuple[int, str]]:
        """The place in the arrays and the name of each of its own."""
        places = np.flatnonzero(~np.isnan(self.share)).tolist()
        if not all(name in self.cell for name in ("species_name", "species_aspect")):
            return [(place, "") for place in places]
        names, aspects = (self.cell.values(name, ["species"]) for name in ("species_name", "species_aspect"))
        return [(place, case_name(str(names[place]), aspects[place])) for place in places]


def ground_shares(ds: Ensemble) -> xr.Dataset:
    """Each species' share of the ground, beside its share of the seeds.

    The ground is the area that the last tenth of the objects cover: the first few are too large and too few to tell.

    Parameters
    ----------
    ds
        An ensemble with mixtures, or any selection of one.

    Returns
    -------
    xarray.Dataset
        `share`, its standard error over seeds `share_err`, and `seed_share`, over (shape, aspect, species) in the order
        of each mixture's shapes; and `seeds` and `trusted`. A shape that is no mixture has NaN.
    """
    members = as_members(ds)
    whole = _over_species(members)
    found = [(each.cell, each.by_name()) for each in grounds(whole)]
    result = gathered(whole, found, _LONG_NAMES, whole["species"])
    if "species_name" in whole and set(whole["species_name"].dims) <= set(result.dims):
        result.coords["species_name"] = whole["species_name"].variable
    return result if "species" in members.dims else result.squeeze("species")


def grounds(members: xr.Dataset) -> list[Ground]:
    """Of each mixture that was run, with a warning of all that is weak."""
    found = []
    for cell in each_cell(_over_species(members)):
        if len(shares := cell.rows(GROUND, "species")):
            made = recorded_provenance(cell)
            mean, error = mean_and_error(shares)
            found.append(Ground(cell, made, len(shares), verdict_on_whole(cell, made), mean, error, _seed_shares(cell)))
    if not found:
        raise InputError(_NO_MIXTURE)
    warn_of_one_seed([each.cell for each in found if each.seeds == 1], len(found))
    warn_of_doubts("a share of the ground", [(each.cell, each.verdict) for each in found])
    return found


def _seed_shares(cell: Cell) -> np.ndarray:
    if "species_share" not in cell:
        raise InputError("the dataset lacks the variable species_share; keep it beside ground_share")
    return cell.values("species_share", ["species"])


def _over_species(members: xr.Dataset) -> xr.Dataset:
    """With a dimension `species`, even if one was selected."""
    if GROUND not in members:
        raise InputError(_NO_MIXTURE)
    if "species" in members.dims:
        return members
    names = [name for name in (GROUND, "species_name", "species_aspect", "species_share") if name in members]
    return members[names].expand_dims("species")
