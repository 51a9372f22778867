"""Running sums over the objects of a packing. Beyond the plane, area stands for volume and perimeter for surface."""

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


class Tally(NamedTuple):
    dimension: int
    unit_area: float
    unit_perimeter: float
    early_objects: int
    stored_n: np.ndarray
    bin_of_key: np.ndarray
    upper_edges: np.ndarray
    sums: np.ndarray  # one SUMS record
    phi: np.ndarray
    perimeter: np.ndarray
    size_counts: np.ndarray
    late_size_counts: np.ndarray

    @classmethod
    def start(cls, figure: Figure, objects: int) -> "Tally":
        points = stored_n(objects)
        sums = np.zeros(1, SUMS)
        sums["phi"] = 1.0
        early = objects - late_objects(objects)
        curves = np.empty((2, len(points)))
        counts = np.zeros((2, len(_UPPER_EDGES)), np.int32)
        units = figure.dimension, figure.area, figure.perimeter
        return cls(*units, early, points, _BIN_OF_KEY, _UPPER_EDGES, sums, *curves, *counts)

    def summary(self) -> dict[str, np.ndarray]:
        """The member's values, named as in the file."""
        counts = count_type(self.stored_n[-1])
        return {
            "phi": self.phi,
            "perimeter": self.perimeter,
            "size_counts": self.size_counts.astype(counts),
            "late_size_counts": self.late_size_counts.astype(counts),
            "late_perimeter_over_phi": self.sums[0]["late_ratio"] / (self.stored_n[-1] - self.early_objects),
        }


@kernel
def add_up(tally: Tally, sizes: np.ndarray, pores: np.ndarray) -> float:
    """Count in objects of these sizes, and return the pore area. `pores` gets that after each, unless it is empty."""
    tally, sizes, pores = bare(tally), bare(sizes), bare(pores)
    sums = tally.sums[0]
    n, phi, phi_residue, rims, rims_residue = sums.n, sums.phi, sums.phi_residue, sums.rims, sums.rims_residue
    for k in range(len(sizes)):
        r = rim = sizes[k]
        for _ in range(tally.dimension - 2):
            rim *= r
        key = as_int(np.float64(r).view(np.int64)) >> _KEY_SHIFT
        index = as_int(tally.bin_of_key[min(key, len(tally.bin_of_key) - 1)])
        index += r >= tally.upper_edges[index]  # one more if so; a branch would often be mispredicted
        tally.size_counts[index] += 1
        if n >= tally.early_objects:
            tally.late_size_counts[index] += 1
            sums.late_ratio += tally.unit_perimeter * rims / phi

        # The residues keep what each sum rounds off, so the error does not grow with n.
        area = tally.unit_area * rim * r
        phi, phi_residue = phi - area, phi_residue + ((phi - (phi - area)) - area)
        rims, rims_residue = rims + rim, rims_residue + (rim - ((rims + rim) - rims))
        if len(pores):
            pores[k] = phi + phi_residue
        n += 1
        if n == tally.stored_n[sums.point]:
            tally.phi[sums.point] = phi + phi_residue
            tally.perimeter[sums.point] = tally.unit_perimeter * (rims + rims_residue)
            sums.point += 1
    sums.n, sums.phi, sums.phi_residue, sums.rims, sums.rims_residue = n, phi, phi_residue, rims, rims_residue
    return phi + phi_residue
