"""Who wins the area in a mixture."""

from __future__ import annotations  # so that help() shows the names of types

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..dataset.access import Ensemble, as_members
from ..dataset.cells import Cell, cell_dims, each_cell
from ..dataset.provenance import SEVERAL, Provenance, recorded_provenance, sites_in
from ..errors import InputError, TooShortError, warn
from ..model.stored import GROUND
from ..model.summary_axes import late_objects
from ..shapes.case import case_name, distinct_names
from .by_case import Estimates, gathered, warn_if_n_is_cut, warn_of_one_seed
from .judging import verdict_on_start
from .slopes import mean_and_error
from .trust import Verdict, warn_of_doubts

_NO_MIXTURE = "the dataset holds no mixture, so there are no species"
FEWEST_COUNTED = 100  # objects of a species, in all seeds. Areas are so uneven that with fewer the scatter understates
TOO_RARE = f"under {FEWEST_COUNTED} objects of each were counted, so the error is too small; raise `seeds`"
_LONG_NAMES = {
    "share": "the species' share of the area that the last tenth of the objects cover",
    "share_err": "standard error of the share",
    "seed_share": "the species' share of the nuclei",
    "trusted": "whether the packings have forgotten their start, and enough of the species' objects were counted",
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
    is_rare: np.ndarray  # too few of its objects were counted for its error to hold

    @property
    def trusted(self) -> np.ndarray:
        return ~np.isnan(self.share) & ~self.is_rare & self.verdict.trusted

    def by_name(self) -> Estimates:
        shares = {"share": self.share, "share_err": self.error, "seed_share": self.seed_share}
        return {**shares, "trusted": self.trusted, "seeds": self.seeds}

    def species(self) -> list[tuple[int, str]]:
        """The place in the arrays and the name of each of its own."""
        places = np.flatnonzero(~np.isnan(self.share)).tolist()
        if not all(name in self.cell for name in ("species_name", "species_aspect")):
            return [(place, "") for place in places]
        return list(zip(places, species_names(self.cell, places), strict=True))


def species_names(cell: Cell, places: Sequence[int] | None = None) -> list[str]:
    """Of those at these places; by default of all the mixture's own."""
    names, aspects = (cell.values(name, ["species"]) for name in ("species_name", "species_aspect"))
    places = np.flatnonzero(~np.isnan(aspects)).tolist() if places is None else places
    return distinct_names([case_name(str(names[place]), aspects[place]) for place in places])


def names_over_species(
    result: xr.Dataset, dims: Sequence[Hashable], named: Iterable[tuple[Cell, Iterable[tuple[int, str]]]]
) -> xr.Variable:
    """Over these dimensions of cells, and species. Each cell comes with the places and names of its own."""
    names = np.full([result.sizes[dim] for dim in (*dims, "species")], "", object)
    for cell, own in named:
        for place, name in own:
            names[(*(cell.place[dim] for dim in dims), place)] = name
    return xr.Variable([*dims, "species"], names)


def ground_shares(ds: Ensemble) -> xr.Dataset:
    """Each species' share of the cover, beside its share of the nuclei.

    The cover is the area that the last tenth of the objects cover: the first few are too large and too few to tell.

    Parameters
    ----------
    ds
        An ensemble with mixtures, or any selection of one.

    Returns
    -------
    xarray.Dataset
        `share`, its standard error over seeds `share_err`, and `seed_share`, over (shape, aspect, species) in the order
        of each mixture's shapes, with the coordinate `species_name`; and `seeds`. `trusted` is false for a species of
        which too few objects were counted. A shape that is no mixture has NaN.

    Raises
    ------
    InputError
        If the dataset holds no mixture.

    See Also
    --------
    plot_ground_shares : draws them.

    Examples
    --------
    >>> ds = plg.simulate(plg.Mixture(["disk", "square"]), seeds=10, objects=1e4)
    >>> plg.ground_shares(ds)["share"].squeeze().values.round(2).tolist()
    [0.56, 0.44]
    """
    members = as_members(ds)
    whole = _over_species(members)
    mixtures = grounds(whole)
    result = gathered(whole, [(each.cell, each.by_name()) for each in mixtures], _LONG_NAMES, whole["species"])
    named = [(each.cell, each.species()) for each in mixtures]
    result.coords["species_name"] = names_over_species(result, cell_dims(whole), named)
    return result if "species" in members.dims else result.squeeze("species")


def grounds(members: xr.Dataset) -> list[Ground]:
    """Of each mixture that was run, with a warning of all that is weak."""
    found = [each for cell in each_cell(_over_species(members)) if (each := _ground_of(cell))]
    if not found:
        raise InputError(_NO_MIXTURE)
    warn_of_one_seed([each.cell for each in found if each.seeds == 1], len(found))
    warn_if_n_is_cut([each.cell for each in found], "a share of the cover")
    warn_of_doubts("a share of the cover", [(each.cell, each.verdict) for each in found])
    if rare := sum(np.count_nonzero(each.is_rare) for each in found):
        warn(f"the share of the cover cannot be trusted for {rare:,} species: {TOO_RARE}")
    return found


def _ground_of(cell: Cell) -> Ground | None:
    if "species" in cell.place:
        raise InputError("phi lies along species, as after `where`; choose species with sel or isel")
    if not len(shares := cell.rows(GROUND, "species")):
        return None
    made, seed_shares = recorded_provenance(cell), _seed_shares(cell)
    if made.settings.get("objects") == SEVERAL:
        raise InputError(
            f"the members of {cell.name} differ in their number of objects, so their cover cannot be pooled"
        )
    if made.objects and sites_in(cell, made) > made.objects - late_objects(made.objects):
        raise TooShortError(
            f"the share of the cover is that of the last tenth of the objects, which in {cell.name} would be the last "
            "rows of the sites; use the measure cover"
        )
    mean, error = mean_and_error(shares)
    if made.objects:
        is_rare = seed_shares * late_objects(made.objects) * len(shares) < FEWEST_COUNTED
    else:  # the scatter is all there is to go by
        is_rare = error > mean / np.sqrt(FEWEST_COUNTED / 4)
    is_rare &= seed_shares != 0  # no ground is then the exact answer
    error = np.where((mean == 0) & (seed_shares != 0), np.nan, error)
    verdict = verdict_on_start(made, made.objects or math.inf)
    return Ground(cell, made, len(shares), verdict, mean, error, seed_shares, is_rare)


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
    return members.drop_vars([*names, "species"], errors="ignore").assign(members[names].expand_dims("species"))
