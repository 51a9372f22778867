"""The parts of the calibration on surveyed plots: the level of the envelope test, and the intervals and tests of a fit.

Each plot is cut from a whole stand, which grows between walls far away. No window has a part in making it.
"""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple

import joblib
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

import ensemble_plg as plg
from ensemble_plg.fitting.plot import Plot
from ensemble_plg.fitting.priors import PARAMETERS, priors_of
from ensemble_plg.fitting.results import interval_of
from ensemble_plg.host.progress import Progress
from ensemble_plg.model import Model
from ensemble_plg.workers.backends import BackendWorkers

SPACING, MARGIN, LEVEL = 4.0, 40.0, 0.05
SMALL, LARGE = shapely.box(0, 0, 56, 38), shapely.box(0, 0, 110, 73)  # for about 130 stems, and 500
WITH_A_HOLE = shapely.box(0, 0, 60, 42) - shapely.Point(25, 20).buffer(10, quad_segs=4)
WINDOWS = {"uniform": SMALL, "clustered": SMALL, "regular": SMALL, "outlines": SMALL, "with a hole": WITH_A_HOLE}
PRIORS = {"growth_spread": (0, 1), "largest_size": (1.6, 10), "reach": (0.3, 2), "size_noise": (0, 0.6)}
TRUE_MODEL = {"largest_size": 4, "growth_spread": 0.3}
DECILES = np.arange(1, 10) / 10
MEASURES = {
    "radii": lambda packing: packing.r,
    "deciles": lambda packing: np.quantile(packing.r, DECILES),
    "area": lambda packing: packing.areas.sum(),
}


class Stand(NamedTuple):
    points: np.ndarray
    walls: plg.Region
    is_surveyed: np.ndarray

    @classmethod
    def about(cls, window: shapely.Polygon, pattern: str, rng: np.random.Generator) -> "Stand":
        low, high = np.reshape(window.bounds, (2, 2)) + [[-MARGIN], [MARGIN]]
        count = np.prod(high - low) / SPACING**2
        if pattern == "clustered":  # of 5 stems in the mean
            parents = rng.uniform(low, high, (rng.poisson(count / 5), 2))
            points = rng.normal(np.repeat(parents, rng.poisson(5, len(parents)), axis=0), 2)
        elif pattern == "regular":
            points = kept_apart(rng.uniform(low, high, (round(6 * count), 2)), 0.62 * SPACING)[: round(count)]
        else:
            points = rng.uniform(low, high, (rng.poisson(count), 2))
        points = points[((points > low + 0.01) & (points < high - 0.01)).all(axis=1)]
        return cls(points, plg.read_region(shapely.box(*low, *high)), shapely.contains_xy(window, *points.T))

    @property
    def stems(self) -> np.ndarray:
        return self.points[self.is_surveyed]

    def grown(self, seed: int, spread: float, largest: float | None) -> np.ndarray:
        request = {"sites": self.points, "region": self.walls, "growth_spread": spread, "largest_size": largest}
        return plg.pack("disk", seed=seed, **request).r[self.is_surveyed]

    def halfway(self) -> np.ndarray:
        return KDTree(self.points).query(self.stems, 2)[0][:, 1] / 2


def kept_apart(points: np.ndarray, distance: float) -> np.ndarray:
    """Each stays unless an earlier one that stayed is too near."""
    stays = np.ones(len(points), bool)
    for earlier, later in sorted(KDTree(points).query_pairs(distance)):
        stays[later] &= not stays[earlier]
    return points[stays]


def two_outlines() -> plg.Mixture:
    kite, lobed = [(0, 2), (-1, 0), (0, -1), (1, 0)], [(2, 0), (1, 1), (0, 2), (-1, 0.5), (-2, -1), (0, -1), (1, -2)]
    return plg.Mixture([plg.Outline(kite, "kite"), plg.Outline(lobed, "lobed")], [2, 1], speeds=[1, 1.5])


def envelope_tests(kind: str, numbers: range) -> Iterator[dict]:
    """Of the true model, with 39 packings a test; and of radii that are a tenth too small."""
    window, shape = plg.read_region(WINDOWS[kind]), two_outlines() if kind == "outlines" else "disk"
    for number in numbers:
        stand = Stand.about(WINDOWS[kind], kind, np.random.default_rng([37, list(WINDOWS).index(kind), number]))
        whole = plg.pack(shape, sites=stand.points, region=stand.walls, seed=number, **TRUE_MODEL)
        r, sites = whole.r[stand.is_surveyed], {"x": stand.stems[:, 0], "y": stand.stems[:, 1]}
        sites |= {"species": whole.species[stand.is_surveyed]} if kind == "outlines" else {}
        request = {"sites": sites, "window": window, "measure": MEASURES, "jobs": 1, "progress": False}
        ds = plg.simulate(shape, seeds=39, **request, **TRUE_MODEL)
        observed = {"radii": r, "deciles": np.quantile(r, DECILES), "area": whole.areas[stand.is_surveyed].sum()}
        tests = [(name, name, values) for name, values in observed.items()]
        for test, name, values in [*tests, ("deciles, 10% too small", "deciles", 0.9 * observed["deciles"])]:
            yield {"stand": kind, "test": test, "rejected": plg.envelope(ds, name, values)["p_value"].item() <= LEVEL}


def fits_on_one_map(stems: int, pattern: str, number: int, plots: int) -> Iterator[dict]:
    """Plots whose parameters are drawn from the priors. They share a stem map, and the fit's draws for it."""
    rng, window = np.random.default_rng([38, stems, len(pattern), number]), SMALL if stems < 300 else LARGE
    stand, priors = Stand.about(window, pattern, rng), priors_of(PRIORS, SPACING, 1)
    sites = plg.read_sites(stand.stems, radius=stand.halfway())
    plot = Plot.of(Model(sites=sites, window=plg.read_region(window)))
    with contextlib.closing(BackendWorkers()) as workers:
        reference = plot.reference(priors, 3000, number, workers, Progress(False))

    def surveyed(radii: np.ndarray, reach: float, noise: float) -> np.ndarray:
        return (reach * radii * rng.lognormal(0, noise, len(radii)))[plot.order] / plot.model.scale

    for seed in range(plots):
        shares = rng.random(len(priors))
        spread, largest, reach, noise = (float(prior.at(share)) for prior, share in zip(priors, shares, strict=True))
        grown = stand.grown(seed, spread, largest)
        observed = surveyed(grown, reach, noise)
        samples = reference.samples_for(reference.summary_of(observed), priors)
        row: dict = {"stems": stems, "stand": pattern}
        for prior, own, share in zip(priors, samples.T, shares, strict=True):
            low, high, _ = interval_of(prior, own)
            row |= {f"holds {prior.name}": low <= share <= high, f"width {prior.name}": (high - low) / 0.95}
        tests = {
            "true model": ("growth", observed),
            "growth, for independent sizes": ("growth", surveyed(np.full(len(grown), 1.5), reach, noise)),
            "independent, for growth": ("independent", observed),
            "halfway, for growth with a noise of 0.1": ("halfway", surveyed(grown, reach, 0.1)),
            "true halfway": ("halfway", surveyed(np.minimum(stand.halfway(), largest), reach, noise)),
            "pure contact": ("growth", surveyed(stand.grown(seed, 0, None), reach, 0)),
            "true independent": ("independent", np.random.default_rng(seed).weibull(2, len(grown)) / 50),
        }
        for test, (model, values) in list(tests.items())[: len(tests) if seed % 2 == 0 else 1]:
            row[f"rejects {test}"] = reference.p_value_of(model, values, seed) <= LEVEL
        yield row


def fits_as_users_make_them(numbers: range) -> Iterator[dict]:
    """By `plg.fit` with its own priors, of radii that are rounded, and of which a tenth are missing."""
    for number in numbers:
        rng = np.random.default_rng([39, number])
        stand = Stand.about(SMALL, ["uniform", "clustered", "regular"][number % 3], rng)
        truth = np.array([rng.uniform(0, 0.8), rng.uniform(2, 8), 10 ** rng.uniform(-1, 0.2), rng.uniform(0, 0.4)])
        radii = stand.grown(number, *truth[:2]) * truth[2] * rng.lognormal(0, truth[3], len(stand.stems))
        step = [0.02, 0.1, 0.25][number // 3 % 3] * np.median(radii)
        radii = np.where(rng.random(len(radii)) < 0.1, np.nan, np.maximum(np.round(radii / step), 1) * step)
        result = plg.fit(plg.read_sites(stand.stems, radius=radii), SMALL, draws=1000, jobs=1, progress=False)
        held = ((result["low"] <= truth) & (truth <= result["high"])).values
        row = {f"holds {name}": own for name, own in zip(PARAMETERS, held, strict=True)}
        row["rejects true model"] = result["p_value"].sel(model="growth").item() <= LEVEL
        yield {"stems": 130, "stand": "rounded, with gaps"} | row


def _rows(jobs: list[tuple]) -> pd.DataFrame:
    def listed(work: Callable, *arguments: object) -> list[dict]:
        with warnings.catch_warnings(action="ignore"):
            return list(work(*arguments))

    return pd.DataFrame(
        [row for rows in joblib.Parallel(-1)(joblib.delayed(listed)(*job) for job in jobs) for row in rows]
    )


def _missed(shares: pd.Series, least: float, most: float, trials: int, is_quick: bool) -> list[str]:
    """A quick run has so few trials that it is allowed three standard errors."""
    slack = 3 * np.sqrt(LEVEL / trials) * is_quick
    return [f"{name} is {share:.3f}" for name, share in shares.items() if not least - slack <= share <= most + slack]


def windows(is_quick: bool) -> list[str]:
    """It prints its table, and gives what falls short."""
    stands = 20 if is_quick else 500
    rows = _rows([(envelope_tests, kind, range(half, stands, 2)) for kind in WINDOWS for half in (0, 1)])
    table = rows.pivot_table("rejected", "stand", "test", sort=False)
    print(f"\nShare of {stands} stands in which the envelope test rejects\n{table.to_markdown(floatfmt='.3f')}")
    levels = table[list(MEASURES)].stack()
    print(f"The true model is rejected in {levels.mean():.1%} of all.")
    return [
        *_missed(pd.Series({"the level": levels.mean()}), 0, 0.07, len(WINDOWS) * stands, is_quick),
        *_missed(levels, 0, 0.1, stands, is_quick),
        *_missed(table["deciles, 10% too small"], 0.9, 1, stands, is_quick),
    ]


def fits(is_quick: bool) -> list[str]:
    """Likewise."""
    maps, plots, by_users = (1, 40, 4) if is_quick else (4, 100, 60)
    kinds = list(itertools.product((130,) if is_quick else (500, 130), ("uniform", "clustered")))
    jobs: list[tuple] = [(fits_on_one_map, *kind, number, plots) for kind in kinds for number in range(maps)]
    rows = _rows(jobs + [(fits_as_users_make_them, range(part, by_users, 4)) for part in range(4)])
    table = rows.set_index(["stems", "stand"]).astype(float).groupby(["stems", "stand"]).mean()
    print(
        f"\nFits: shares of {maps * plots} plots, or of {by_users} rounded ones\n{table.T.to_markdown(floatfmt='.3f')}"
    )
    table, trials = table.loc[kinds], maps * plots
    held, rejected = (
        table.filter(like="holds").stack(),
        table.filter(like="rejects").rename(columns=lambda name: name[8:]),
    )
    widths = {
        (*kind, name): table.loc[kind, f"width {name}"] / most for kind in kinds for name, most in _widths(kind[0])
    }
    print(f"Of all the intervals, {held.mean():.1%} hold the truth.")
    of_halfway = rejected["halfway, for growth with a noise of 0.1"]
    return [
        *_missed(held, 0.9, 1, trials, is_quick),
        *_missed(pd.Series({"the share of all intervals": held.mean()}), 0.93, 0.97, 4 * trials, is_quick),
        *_missed(pd.Series(widths), 0, 1.1, trials, is_quick),
        *_missed(rejected.filter(regex="^true|^pure").stack(), 0, 0.06, trials, is_quick),
        *_missed(rejected.filter(regex="independent sizes|^independent").stack(), 0.95, 1, trials, is_quick),
        *_missed(of_halfway[of_halfway.index.get_level_values("stems") == 500], 0.9, 1, trials, is_quick),
    ]


def _widths(stems: int) -> Iterator[tuple[str, float]]:
    """Those of a plain version of the method, over that of 95% of the prior."""
    return zip(PARAMETERS, {130: (0.41, 0.8, 0.07, 0.21), 500: (0.24, 0.77, 0.04, 0.11)}[stems], strict=True)
