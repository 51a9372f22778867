"""A region and its sites, as the arrays that a file or a journal holds. All shapes share them."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model import Model, Setting
from ..shapes import Region, Sites

# What each array lies over.
OF_A_REGION: dict[str, tuple[str, ...]] = {
    "region_name": (),
    "region_kind": (),
    "region_system": (),
    "region_corners": ("region_corner", "xy"),
}
OF_SITES: dict[str, tuple[str, ...]] = {
    "sites_name": (),
    "sites_system": (),
    "sites_labels": (),
    "site_places": ("site", "xy"),
    "site_species": ("site",),
}
OF_THE_GROUND = OF_A_REGION | OF_SITES
_NO_SYSTEM = "none"


def arrays_of_ground(model: Model) -> dict[str, np.ndarray]:
    arrays: dict[str, object] = {}
    if region := model.region:
        arrays |= {"region_name": str(region), "region_kind": region.kind, "region_system": region.system or _NO_SYSTEM}
        arrays["region_corners"] = region.stored
    if sites := model.sites:
        arrays |= {"sites_name": str(sites), "sites_system": sites.system or _NO_SYSTEM}
        arrays |= {
            "sites_labels": json.dumps(sites.labels),
            "site_places": sites.points,
            "site_species": sites.species.astype(float),
        }
    return {name: np.array(values) for name, values in arrays.items()}


def ground_from(arrays: Mapping[str, np.ndarray]) -> dict[str, Setting]:
    """The region and the sites, as far as they are there, by the names of their parameters."""

    def word(name: str) -> str:
        text = np.asarray(arrays[name]).item()
        return "" if name.endswith("system") and text == _NO_SYSTEM else text

    ground: dict[str, Setting] = {}
    if OF_A_REGION.keys() <= arrays.keys() and not np.isnan(arrays["region_corners"]).all():
        kind: Any = word("region_kind")
        ground["region"] = Region.restore(
            word("region_name").rpartition(" #")[0], arrays["region_corners"], kind, word("region_system")
        )
    if OF_SITES.keys() <= arrays.keys() and (present := ~np.isnan(arrays["site_species"])).any():
        name, labels = word("sites_name").rpartition(" #")[0], tuple(json.loads(word("sites_labels")))
        ground["sites"] = Sites(
            name, arrays["site_places"][present], labels, arrays["site_species"][present], word("sites_system")
        )
    return ground
