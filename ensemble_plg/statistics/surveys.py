"""Setting a survey beside the members: measuring it as they were, and saying where the two are not alike."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from ..dataset.cells import Cell
from ..dataset.measures import FINGERPRINTS, FUNCTION
from ..dataset.provenance import Provenance
from ..errors import InputError, warn
from ..errors.wording import counted
from ..measures import Measure
from ..measures.built_in import BUILT_IN
from ..model import HELD_APART
from ..model.stored import MEASURED_AT
from ..packing import Packing
from ..packing.observed import disks_for
from ..shapes.ground import mark_of
from ..shapes.sites import DRAWN


def measured_like(packing: Packing, cell: Cell, made: Provenance, name: str) -> xr.DataArray:
    """A file holds no function, so only a built-in measure can be taken again."""
    attrs = cell.ds[name].attrs
    function = str(attrs.get(FUNCTION))
    measure = Measure(name, BUILT_IN[function], function, is_the_users=False) if function in BUILT_IN else None
    if not measure or str(measure.fingerprint) not in str(attrs.get(FINGERPRINTS)).split():
        raise InputError(f"{name} is no built-in measure, so give what its function gives for the survey", "observed")
    if packing.role == "survey" and packing.model.sites:
        if np.isnan(packing.r).any():
            warn(f"stems with no radius are points in the survey's {name}, and have sizes in the model's")
        if function == "degrees":
            warn(
                "the model's contacts are exact, so the rounding of a survey alone rejects it by degrees; count near "
                "contacts with a measure of your own, such as one of packing.contacts(slack=0.1)"
            )
        _warn_if_unlike(packing, made)
        mixture = cell.case.mixture if cell.case else None
        if mixture and function == "cover" and (unknown := int((packing.model.sites.species == DRAWN).sum())):
            cause = f"the survey gives no species for {counted(unknown, 'stem')}, so its cover by species is not known"
            raise InputError(f"{cause}; name them, or give the shares that you expect as numbers", "observed")
        case, species = disks_for(packing.model.sites, mixture) if mixture else (packing.case, packing.drawn_species)
        packing = replace(packing, case=case, drawn_species=species, r=np.nan_to_num(packing.r))
    measure.at = tuple(np.atleast_1d(cell.ds[MEASURED_AT]).tolist()) if MEASURED_AT in cell.dims(name) else ()
    stored, values = measure.of(packing)
    return xr.DataArray(values, {dim: axis.labels for dim, axis in stored.axes.items()}, stored.dims)


def _warn_if_unlike(survey: Packing, made: Provenance) -> None:
    for name in (name for name in HELD_APART if name in made.settings):
        own, label = getattr(survey.model, name), made.settings[name]
        if bool(own) != bool(label) or (own and not str(label).endswith(mark_of(own.number))):
            warn(f"the survey and the members differ in their {name}, which alone may reject the model")


def warn_of_walls(made: Sequence[Provenance]) -> None:
    settings = [each.settings for each in made]
    if any(each.get("sites") and each.get("region") and not each.get("window") for each in settings):
        warn("these sites grew within walls; a plot that is cut from a stand needs a `window`, or the test rejects it")
