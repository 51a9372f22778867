"""A few dozen numbers that sum up the radii of a plot. Lengths are in the model's frame."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .rounding import Rounding

_QUANTILES = np.array([0.05, 0.2, 0.4, 0.6, 0.8, 0.95])
_LEAST_DEVIATION = 0.03  # added before a logarithm, which would else make much of differences that no survey sees
_ROOMIEST = 0.2  # of the stems
_SHUFFLES, _RADII_AT_ONCE = 1000, 500_000


class Stems(NamedTuple):
    """Those that have a radius."""

    rows: np.ndarray  # among all the sites
    nearest: np.ndarray  # for each, the place of the nearest other among these
    distances: np.ndarray  # to that
    rounding: Rounding

    @classmethod
    def of(cls, places: np.ndarray, radii: np.ndarray) -> "Stems":
        rows = np.flatnonzero(radii > 0)
        # A slight shear decides between neighbours that tie, in the same way in any unit.
        sheared = places[rows] @ [[1, 1e-6], [0, 1 + 3e-6]]
        nearest = KDTree(sheared).query(sheared, 2)[1][:, 1]
        return cls(rows, nearest, np.hypot(*(places[rows] - places[rows][nearest]).T), Rounding.of(radii[rows]))


def summaries_of(radii: np.ndarray, stems: Stems, usual: np.ndarray) -> np.ndarray:
    """Over (plot, summary), from radii over (plot, site). `usual` is each site's mean ln r at one speed."""
    radii, usual = stems.rounding.applied_to(radii[:, stems.rows]), usual[stems.rows]
    sizes = np.log(radii)
    excess, unlike = sizes - usual, sizes - sizes[:, stems.nearest]
    gaps = np.log((radii + radii[:, stems.nearest]) / stems.distances)
    of_gaps = _quantiles(gaps)
    deviations = [excess.std(axis=1), gaps.std(axis=1), unlike.std(axis=1), of_gaps[:, 3] - of_gaps[:, 1]]

    centred = excess - excess.mean(axis=1, keepdims=True)
    correlation = (centred * centred[:, stems.nearest]).mean(axis=1) / (deviations[0] ** 2 + _LEAST_DEVIATION**2)
    room = (usual - usual.mean()) / (usual.std() + _LEAST_DEVIATION)
    has_room = np.argsort(-room.round(6), kind="stable")[: round(_ROOMIEST * len(room))]
    trends = [(centred * room**power).mean(axis=1) for power in (1, 2)]  # these span a parabola of ln r on the room
    of_the_roomiest = [centred[:, has_room].mean(axis=1), np.log(sizes[:, has_room].std(axis=1) + _LEAST_DEVIATION)]
    return np.column_stack(
        [
            _quantiles(sizes),
            np.log((radii**8).mean(axis=1)) / 8,  # a soft greatest, which tells most of a largest size
            _quantiles(excess),
            of_gaps,
            *np.log(np.add(deviations, _LEAST_DEVIATION)),
            excess.mean(axis=1),
            gaps.mean(axis=1),
            correlation,
            *trends,
            *of_the_roomiest,
        ]
    )


def summaries_of_shuffles(radii: np.ndarray, stems: Stems, usual: np.ndarray, seed: int) -> np.ndarray:
    """Of plots with the survey's own radii in any order. These ignore position, whatever their distribution."""
    rng, found = np.random.default_rng([seed, 1]), []
    at_once = int(np.clip(_RADII_AT_ONCE // len(radii), 1, _SHUFFLES))
    for done in range(0, _SHUFFLES, at_once):
        plots = np.tile(radii, (min(at_once, _SHUFFLES - done), 1))
        plots[:, stems.rows] = rng.permuted(plots[:, stems.rows], axis=1)
        found.append(summaries_of(plots, stems, usual))
    return np.vstack(found)


def _quantiles(values: np.ndarray) -> np.ndarray:
    """Of each row. Sorting is several times faster than NumPy's quantile."""
    return np.sort(values, axis=1)[:, np.round(_QUANTILES * (values.shape[1] - 1)).astype(int)]
