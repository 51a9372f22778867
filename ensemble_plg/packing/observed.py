"""A survey as a `Packing`, so that one function measures both the data and the model."""

from __future__ import annotations  # so that help() shows the names of types

from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError, warn
from ..errors.wording import counted
from ..model import Model
from ..model.checks import check_survey
from ..shapes import Case, Mixture, Sites, make_case
from ..shapes.case import distinct_names
from ..shapes.sites import DRAWN
from . import Packing

if TYPE_CHECKING:
    from ..readers.regions import RegionLike

_UNNAMED = "species not given"


def observed_packing(
    sites: Sites, window: RegionLike | None = None, region: RegionLike | None = None, mixture: Mixture | None = None
) -> Packing:
    """The survey as a packing of disks, which may overlap.

    Parameters
    ----------
    sites
        From `read_sites`, with a `radius` or a `diameter`.
    window, region
        As in `pack`.
    mixture
        The model's, so that `species` counts as it does there. By default the species are in alphabetical order.

    Returns
    -------
    Packing
        `r` and `areas` are NaN for a stem with no radius. In `phi`, contacts and distances, it is a point.

    Raises
    ------
    InputError
        If the sites have no radii, lie outside the window, or have a species that the mixture lacks.

    See Also
    --------
    envelope : tests it against the model.
    draw : shows it.

    Examples
    --------
    >>> stems = plg.read_sites({"x": [0.2, 0.7], "y": [0.5, 0.5], "crown": [0.3, 0.25]}, radius="crown")
    >>> plg.observed_packing(stems, window="square").contacts().tolist()
    [[0, 1]]
    """
    from ..readers.ground import read_ground

    if not isinstance(sites, Sites) or sites.radii is None:
        raise InputError("have no radii; give `read_sites(radius=...)` or `read_sites(diameter=...)`", "sites")
    model = Model.of(read_ground({"sites": sites, "window": window, "region": region})[0])
    check_survey(model)
    if lacking := int(np.isnan(sites.radii).sum()):
        warn(f"r is NaN for the {counted(lacking, 'stem')} with no radius; leave the same out of the model's measure")
    case, species = disks_for(sites, mixture)
    phi = 1 - np.nancumsum(np.pi * (sites.radii / model.scale) ** 2)
    x, y = sites.points.T.copy()
    return Packing(case, model, 0, x, y, np.zeros(len(x)), sites.radii.copy(), phi, None, None, (), species, "survey")


def disks_for(sites: Sites, mixture: Mixture | None) -> tuple[Case, np.ndarray | None]:
    """A disk for each species, under its name; and the species of each site."""
    if not (mixture or sites.labels):
        return make_case("disk"), None
    names, species = list(sites.labels), sites.species
    if mixture:
        names, species = distinct_names(list(map(str, mixture.species))), sites.species_in(make_case(mixture))
    if (species == DRAWN).any():
        names, species = [*names, _UNNAMED], np.where(species == DRAWN, len(names), species)
    disks = [Case(name, 1.0, mixture=Mixture.restore(name, [make_case("disk")], [1.0])) for name in names]
    survey = Mixture.restore("survey", disks, np.bincount(species, minlength=len(names)) / len(species))
    return Case(survey.name, 1.0, mixture=survey), species.astype(np.int32)
