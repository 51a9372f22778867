"""Running sums over the objects of a packing. Beyond the plane, area stands for volume and perimeter for surface."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.summary_axes import R_EDGES, count_type, late_objects, stored_n
from ...shapes import Figure
from ..machine.bare import bare
from ..machine.compiler import as_int, kernel

SUMS = np.dtype(
    [("n", "i8"), ("point", "i8")]
    + [(name, "f8") for name in ("phi", "phi_residue", "rims", "rims_residue", "late_ratio")]
)

# A float's leading bits step by at most 1/16, less than a bin, so they name its bin or the one before.
_KEY_SHIFT = 48
_KEY_OF_ONE = int(np.float64(1).view(np.int64)) >> _KEY_SHIFT
_KEYED = (np.arange(_KEY_OF_ONE + 1, dtype=np.int64) << _KEY_SHIFT).view(np.float64)
_BIN_OF_KEY = np.searchsorted(R_EDGES[1:-1], _KEYED, side="right").astype(np.uint8)
_UPPER_EDGES = np.append(R_EDGES[1:-1], np.inf)

NO_SPECIES = np.empty(0, np.int32)  # of the objects of one shape


class Units(NamedTuple):
    """The measures of each species at r = 1."""

    dimension: int
    is_mixed: bool
    areas: np.ndarray
    perimeter: float  # of the first species
    relative_perimeters: np.ndarray  # to that
    wall_length: float  # of a region, whose walls are an edge of the pore too

    @classmethod
    def of(cls, figures: Sequence[Figure], is_mixed: bool = False, wall_length: float = 0.0) -> "Units":
        areas = np.array([figure.area for figure in figures])
        perimeters = np.array([figure.perimeter for figure in figures])
        return cls(figures[0].dimension, is_mixed, areas, figures[0].perimeter, perimeters / perimeters[0], wall_length)


class Tally(NamedTuple):
    units: Units
    early_objects: int
    stored_n: np.ndarray
    bin_of_key: np.ndarray
    upper_edges: np.ndarray
    sums: np.ndarray  # one SUMS record
    phi: np.ndarray
    perimeter: np.ndarray
    size_counts: np.ndarray
    late_size_counts: np.ndarray
    late_areas: np.ndarray  # for each species

    @classmethod
    def start(cls, units: Units, objects: int) -> "Tally":
        points = stored_n(objects)
        sums = np.zeros(1, SUMS)
        sums["phi"] = 1.0
        early = objects - late_objects(objects)
        phi, perimeter = np.empty((2, len(points)))
        counts, late_counts = np.zeros((2, len(_UPPER_EDGES)), np.int32)
        late_areas = np.zeros(len(units.areas))
        return cls(
            units, early, points, _BIN_OF_KEY, _UPPER_EDGES, sums, phi, perimeter, counts, late_counts, late_areas
        )

    def summary(self, groups: np.ndarray | None = None) -> dict[str, np.ndarray]:
        """The member's values, named as in the file. `groups` says which of our species are one for the user."""
        counts = count_type(self.stored_n[-1])
        summary = {
            "phi": self.phi,
            "perimeter": self.perimeter,
            "size_counts": self.size_counts.astype(counts),
            "late_size_counts": self.late_size_counts.astype(counts),
            "late_perimeter_over_phi": self.sums[0]["late_ratio"] / (self.stored_n[-1] - self.early_objects),
        }
        if self.units.is_mixed:
            areas = self.late_areas if groups is None else np.bincount(groups, self.late_areas)
            summary["ground_share"] = areas / math.fsum(areas)
        return summary


@kernel
def add_up(tally: Tally, sizes: np.ndarray, species: np.ndarray, pores: np.ndarray) -> float:
    """Count in these objects, and return the pore area. `pores` gets that after each, unless it is empty."""
    tally, sizes, species, pores = bare(tally), bare(sizes), bare(species), bare(pores)
    sums, units = tally.sums[0], tally.units
    n, phi, phi_residue, rims, rims_residue = sums.n, sums.phi, sums.phi_residue, sums.rims, sums.rims_residue
    for k in range(len(sizes)):
        r = rim = sizes[k]
        for _ in range(units.dimension - 2):
            rim *= r
        own = species[k] if units.is_mixed else 0
        area = units.areas[own] * rim * r
        rim *= units.relative_perimeters[own]
        key = as_int(np.float64(r).view(np.int64)) >> _KEY_SHIFT
        index = as_int(tally.bin_of_key[min(key, len(tally.bin_of_key) - 1)])
        index += r >= tally.upper_edges[index]  # one more if so; a branch would often be mispredicted
        tally.size_counts[index] += 1
        if n >= tally.early_objects:
            tally.late_size_counts[index] += 1
            tally.late_areas[own] += area
            sums.late_ratio += (units.perimeter * rims + units.wall_length) / phi

        # The residues keep what each sum rounds off, so the error does not grow with n.
        phi, phi_residue = phi - area, phi_residue + ((phi - (phi - area)) - area)
        rims, rims_residue = rims + rim, rims_residue + (rim - ((rims + rim) - rims))
        if len(pores):
            pores[k] = phi + phi_residue
        n += 1
        if n == tally.stored_n[sums.point]:
            tally.phi[sums.point] = phi + phi_residue
            tally.perimeter[sums.point] = units.perimeter * (rims + rims_residue) + units.wall_length
            sums.point += 1
    sums.n, sums.phi, sums.phi_residue, sums.rims, sums.rims_residue = n, phi, phi_residue, rims, rims_residue
    return phi + phi_residue
