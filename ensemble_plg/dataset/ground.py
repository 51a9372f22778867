"""A region, a window and sites, as the arrays that a file or a journal holds. All shapes share them."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model import Model, Setting
from ..shapes import Region, Sites

AREAS = ("region", "window")

# What each array lies over.
OF_AN_AREA: dict[str, dict[str, tuple[str, ...]]] = {
    area: {f"{area}_name": (), f"{area}_kind": (), f"{area}_system": (), f"{area}_corners": (f"{area}_corner", "xy")}
    for area in AREAS
}
OF_SITES: dict[str, tuple[str, ...]] = {
    "sites_name": (),
    "sites_system": (),
    "sites_labels": (),
    "site_places": ("site", "xy"),
    "site_species": ("site",),
}
OF_THE_GROUND = OF_AN_AREA["region"] | OF_AN_AREA["window"] | OF_SITES | {"sites_table": ()}
_NO_SYSTEM = "none"


def arrays_of_ground(model: Model) -> dict[str, np.ndarray]:
    arrays: dict[str, object] = {}
    for name in AREAS:
        if area := getattr(model, name):
            values = str(area), area.kind, area.system or _NO_SYSTEM, area.stored
            arrays |= dict(zip(OF_AN_AREA[name], values, strict=True))
    if sites := model.sites:
        arrays |= {"sites_name": str(sites), "sites_system": sites.system or _NO_SYSTEM}
        arrays |= {
            "sites_labels": json.dumps(sites.labels),
            "site_places": sites.points,
            "site_species": sites.species.astype(float),
        }
        arrays |= {"sites_table": sites.stored_table} if sites.columns else {}
    return {name: np.array(values) for name, values in arrays.items()}


def ground_from(arrays: Mapping[str, np.ndarray]) -> dict[str, Setting]:
    """Those that are there, by the names of their parameters."""

    def word(name: str) -> str:
        text = np.asarray(arrays[name]).item()
        return "" if name.endswith("system") and text == _NO_SYSTEM else text

    ground: dict[str, Setting] = {}
    for area in AREAS:
        if OF_AN_AREA[area].keys() <= arrays.keys() and not np.isnan(corners := arrays[f"{area}_corners"]).all():
            kind: Any = word(f"{area}_kind")
            ground[area] = Region.restore(
                word(f"{area}_name").rpartition(" #")[0], corners, kind, word(f"{area}_system")
            )
    if OF_SITES.keys() <= arrays.keys() and (present := ~np.isnan(arrays["site_species"])).any():
        name, labels = word("sites_name").rpartition(" #")[0], tuple(json.loads(word("sites_labels")))
        table = word("sites_table") if "sites_table" in arrays else ""
        columns = Sites.columns_from(table) if isinstance(table, str) and table else {}
        places, species = arrays["site_places"][present], arrays["site_species"][present]
        columns = {heading: values for heading, values in columns.items() if len(values) == len(places)}
        ground["sites"] = Sites(name, places, labels, species, word("sites_system"), columns)
    return ground
