"""The shapes that users define, outlines, mixtures and regions, as the arrays that a file or a journal holds."""

from collections.abc import Iterable, Mapping

import numpy as np

from ..shapes import Case, Mixture, Outline, Region

# What each array lies over, besides `shape`. A file pads them to the longest.
OF_AN_OUTLINE = {"outline": ("vertex", "xy")}
OF_A_MIXTURE = {
    "species_name": ("species",),
    "species_aspect": ("species",),
    "species_share": ("species",),
    "species_corners": ("species",),
    "species_outlines": ("corner", "xy"),
}
DEFINITIONS = OF_AN_OUTLINE | OF_A_MIXTURE

# All shapes share these.
OF_A_REGION: dict[str, tuple[str, ...]] = {
    "region_name": (),
    "region_kind": (),
    "region_system": (),
    "region_corners": ("region_corner", "xy"),
}
_NO_SYSTEM = "none"


def arrays_of(case: Case) -> dict[str, np.ndarray]:
    """Empty for a built-in shape. A mixture's outlines follow one another, so that no small one is padded."""
    if not case.mixture:
        return {"outline": case.outline.stored} if case.outline else {}
    outlines = [each.outline.stored if each.outline else np.empty((0, 2)) for each in case.species]
    return {
        "species_name": np.array([each.shape for each in case.species]),
        "species_aspect": np.array([each.aspect for each in case.species]),
        "species_share": np.array(case.shares),
        "species_corners": np.array([len(each) for each in outlines], float),
        "species_outlines": np.concatenate(outlines),
    }


def padded(cases: Iterable[Case], shapes: list[str]) -> dict[str, np.ndarray]:
    """The arrays of all these cases, each over `shapes` first."""
    by_shape = {case.shape: case for case in cases}
    arrays = [arrays_of(by_shape[shape]) for shape in shapes]
    stacked = {}
    for name in DEFINITIONS:
        own = {number: each[name] for number, each in enumerate(arrays) if name in each}
        if own:
            longest = max(own.values(), key=len)
            kind = np.result_type(*{values.dtype for values in own.values()})
            sizes = len(shapes), max(1, len(longest)), *longest.shape[1:]
            stacked[name] = np.full(sizes, "" if kind.kind == "U" else np.nan, kind)
            for number, values in own.items():
                stacked[name][number, : len(values)] = values
    return stacked


def case_from(name: str, aspect: float, arrays: Mapping[str, np.ndarray]) -> Case:
    """From the arrays of one shape, padded or not. A mixture that is not whole is a ValueError."""
    if "outline" in arrays and not np.isnan(arrays["outline"]).all():
        return Case(name, aspect, Outline.restore(name, arrays["outline"]))
    if "species_share" in arrays and not np.isnan(arrays["species_share"]).all():
        return Case(name, aspect, mixture=_mixture_from(name, arrays))
    return Case(name, aspect)


def arrays_of_region(region: Region | None) -> dict[str, np.ndarray]:
    if not region:
        return {}
    words = {"region_name": str(region), "region_kind": region.kind, "region_system": region.system or _NO_SYSTEM}
    return {**{name: np.array(word) for name, word in words.items()}, "region_corners": region.stored}


def region_from(arrays: Mapping[str, np.ndarray]) -> Region | None:
    if not OF_A_REGION.keys() <= arrays.keys() or np.isnan(arrays["region_corners"]).all():
        return None
    label, kind, system = (np.asarray(arrays[f"region_{name}"]).item() for name in ("name", "kind", "system"))
    return Region.restore(
        label.rpartition(" #")[0], arrays["region_corners"], kind, "" if system == _NO_SYSTEM else system
    )


def _mixture_from(name: str, arrays: Mapping[str, np.ndarray]) -> Mixture:
    present = ~np.isnan(arrays["species_share"])
    shares = arrays["species_share"][present]
    if not OF_A_MIXTURE.keys() <= arrays.keys() or abs(shares.sum() - 1) > 1e-6:
        raise ValueError(f"the mixture {name} is not whole")
    counts = arrays["species_corners"][present].astype(int)
    if counts.sum() > len(arrays["species_outlines"]):
        raise ValueError(f"the outlines of the mixture {name} are cut short")
    outlines = np.split(arrays["species_outlines"], np.cumsum(counts))
    names, aspects = arrays["species_name"][present].astype(str).tolist(), arrays["species_aspect"][present].tolist()
    species = [
        Case(own, aspect, Outline.restore(own, corners) if len(corners) else None)
        for own, aspect, corners in zip(names, aspects, outlines, strict=False)
    ]
    return Mixture.restore(name, species, shares.tolist())
