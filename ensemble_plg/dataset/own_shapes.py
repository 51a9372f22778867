"""The shapes that users define, outlines and mixtures, as the arrays that a file or a journal holds."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..shapes import Case, Mixture, Outline

# What each array lies over, besides `shape`. A file pads them to the longest.
OF_AN_OUTLINE = {"outline": ("vertex", "xy")}
OF_A_MIXTURE = {
    "species_name": ("species",),
    "species_aspect": ("species",),
    "species_share": ("species",),
    "species_corners": ("species",),
    "species_outlines": ("corner", "xy"),
}
OF_TRAITS = {"species_speed": ("species",), "species_largest_size": ("species",)}
# The outlines of species that have several. Their shares are those within their species.
OF_GROUPS = {
    "part_name": ("part",),
    "part_aspect": ("part",),
    "part_share": ("part",),
    "part_corners": ("part",),
    "part_species": ("part",),
    "part_outlines": ("part_corner", "xy"),
}
DEFINITIONS = OF_AN_OUTLINE | OF_A_MIXTURE | OF_TRAITS | OF_GROUPS


def arrays_of(case: Case) -> dict[str, np.ndarray]:
    """Empty for a built-in shape."""
    if not (mixture := case.mixture):
        return {"outline": case.outline.stored} if case.outline else {}
    arrays = _listed("species", mixture.species, mixture.shares)
    if mixture.has_traits:
        arrays |= {"species_speed": np.array(mixture.speeds), "species_largest_size": np.array(mixture.largest_sizes)}
    if groups := {number: each.mixture for number, each in enumerate(mixture.species) if each.mixture}:
        parts = [
            (part, share, number)
            for number, group in groups.items()
            for part, share in zip(group.species, group.shares, strict=True)
        ]
        cases, shares, numbers = zip(*parts, strict=True)
        arrays |= _listed("part", cases, shares) | {"part_species": np.array(numbers, float)}
    return arrays


def _listed(kind: str, cases: Sequence[Case], shares: Sequence[float]) -> dict[str, np.ndarray]:
    """Their outlines follow one another, so that no small one is padded."""
    outlines = [each.outline.stored if each.outline else np.empty((0, 2)) for each in cases]
    return {
        f"{kind}_name": np.array([each.shape for each in cases]),
        f"{kind}_aspect": np.array([each.aspect for each in cases]),
        f"{kind}_share": np.array(shares),
        f"{kind}_corners": np.array([len(each) for each in outlines], float),
        f"{kind}_outlines": np.concatenate(outlines),
    }


def padded(cases: Iterable[Case], shapes: list[str]) -> dict[str, np.ndarray]:
    """The arrays of all these cases, each over `shapes` first."""
    by_shape = {case.shape: case for case in cases}
    arrays = [arrays_of(by_shape[shape]) for shape in shapes]
    stacked = {}
    for name in DEFINITIONS:
        own = {number: each[name] for number, each in enumerate(arrays) if name in each}
        if own:
            along = [each for each, dims in DEFINITIONS.items() if dims[0] == DEFINITIONS[name][0]]
            longest = max(len(each[other]) for each in arrays for other in along if other in each)
            kind = np.result_type(*{values.dtype for values in own.values()})
            sizes = len(shapes), max(1, longest), *next(iter(own.values())).shape[1:]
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


def _mixture_from(name: str, arrays: Mapping[str, np.ndarray]) -> Mixture:
    if not OF_A_MIXTURE.keys() <= arrays.keys():
        raise ValueError(f"the mixture {name} is not whole")
    species, shares = _cases_from("species", arrays, name)
    if abs(shares.sum() - 1) > 1e-6:
        raise ValueError(f"the mixture {name} is not whole")
    if OF_GROUPS.keys() <= arrays.keys():
        parts, within = _cases_from("part", arrays, name)
        owners = arrays["part_species"][: len(parts)].astype(int)
        for number in np.unique(owners).tolist():
            own = np.flatnonzero(owners == number)
            group = Mixture.restore(species[number].shape, [parts[k] for k in own], within[own].tolist())
            species[number] = replace(species[number], mixture=group)
    traits = [arrays[each][: len(species)] for each in OF_TRAITS if each in arrays]
    has_traits = len(traits) == len(OF_TRAITS) and not np.isnan(traits).any()
    return Mixture.restore(name, species, shares.tolist(), *(each.tolist() for each in traits if has_traits))


def _cases_from(kind: str, arrays: Mapping[str, np.ndarray], mixture: str) -> tuple[list[Case], np.ndarray]:
    """With their shares."""
    present = ~np.isnan(arrays[f"{kind}_share"])
    counts = arrays[f"{kind}_corners"][present].astype(int)
    if counts.sum() > len(arrays[f"{kind}_outlines"]):
        raise ValueError(f"the outlines of the mixture {mixture} are cut short")
    outlines = np.split(arrays[f"{kind}_outlines"], np.cumsum(counts))
    names, aspects = arrays[f"{kind}_name"][present].astype(str).tolist(), arrays[f"{kind}_aspect"][present].tolist()
    cases = [
        Case(own, aspect, Outline.restore(own, corners) if len(corners) else None)
        for own, aspect, corners in zip(names, aspects, outlines, strict=False)
    ]
    return cases, arrays[f"{kind}_share"][present]
