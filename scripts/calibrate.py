"""Holds each kind of statement that the package makes against a known truth, through the functions that users call.

    .venv/bin/python scripts/calibrate.py [--quick] [--only PART...] [--csv FILE]

It prints how many of the 95% intervals without a `?` hold the truth, and how many are marked. It exits with 1 if a
share lies under 93% by more than chance, or if a test of a plot rejects too often or too seldom.
No case or seed here had a part in making the rules of the verdict.
"""

import argparse
import itertools
import math
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

import calibrate_plots
import joblib
import numpy as np
import pandas as pd
import shapely
import xarray as xr
from scipy import stats
from tabulate import tabulate

import ensemble_plg as plg

LEAST_SHARE = 0.93
LENGTHS = (1000, 5000, 10_000, 30_000, 100_000)
COUNTS = (5, 20, 50, 150, 400, 1000)  # of seeds
MOST_IN_AN_ENSEMBLE = 10**7  # objects
FIRST_SEED = 10**9


class Truth(NamedTuple):
    value: float
    error: float

    def less(self, other: "Truth") -> "Truth":
        return Truth(self.value - other.value, 0 if self == other else math.hypot(self.error, other.error))


class Setting(NamedTuple):
    name: str
    shape: str
    aspect: float = 1
    options: dict = {}

    def simulate(self, seeds: int | None, objects: int, first_seed: int, **more: object) -> xr.Dataset:
        request = self.options | more | {"first_seed": first_seed, "jobs": 1, "progress": False}
        return plg.simulate(self.shape, self.aspect, seeds, objects, **request).squeeze(["shape", "aspect"]).load()


class Effort(NamedTuple):
    settings: list[Setting]
    lengths: tuple[int, ...]
    objects_a_pool: int  # of each setting at each length
    most_ensembles: int  # of each size from one pool
    truths: dict[str, Truth]


def among(obstacles: list) -> dict:
    return {"region": shapely.box(0, 0, 10, 10) - shapely.union_all(obstacles)}


def all_settings() -> list[Setting]:
    """The start, the seed rate and the region leave the true α alone. `compare` gets each beside the one before."""
    rng = np.random.default_rng(34)
    rocks = shapely.buffer(shapely.points(rng.uniform(0.5, 9.5, (40, 2))), rng.lognormal(-2, 0.7, 40))
    logs = [shapely.LineString([at, at + rng.normal(0, 0.5, 2)]).buffer(0.02) for at in rng.uniform(1, 9, (8, 2))]
    return [
        Setting("star", "star"),
        Setting("rectangle 2", "rectangle", 2),
        Setting("rectangle 2, seed rate 1", "rectangle", 2, {"seed_rate": 1}),
        Setting("rectangle 2, among 40 rocks", "rectangle", 2, among(list(rocks))),
        Setting("rectangle 20", "rectangle", 20),
        Setting("six-spoke 10", "six_spoke", 10),
        Setting("star, 12 starting objects", "star", 1, {"initial": 12, "initial_size": 0.06}),
        Setting("star, in a dish", "star", 1, {"region": "disk"}),
        Setting("star, among 8 logs", "star", 1, among(logs)),
        Setting("ellipse 1.5", "ellipse", 1.5),
        Setting("aligned square", "rectangle", 1, {"orientation": "aligned"}),
        Setting("sphere", "sphere"),
    ]


def true_alpha(setting: Setting) -> Truth:
    """The limit of packings of 10^7 objects: that of docs/exponents.csv, or else of ten new ones."""
    known = pd.read_csv(Path(__file__).parent.parent / "docs" / "exponents.csv", index_col=["shape", "aspect"])
    if "orientation" not in setting.options and (setting.shape, setting.aspect) in known.index:
        return Truth(*known.loc[setting.shape, setting.aspect][["alpha", "alpha_err"]])
    fit = plg.exponents(setting.simulate(10, 10**7, first_seed=0), "limit")
    return Truth(fit["alpha"].item(), fit["alpha_err"].item())


def outcomes(result: xr.Dataset, prefix: str, truth: Truth, **labels: object) -> Iterator[dict]:
    """One for each interval of a result. The truth's own error widens it."""
    low, high = result[f"{prefix}low"], result[f"{prefix}high"]
    middle, reach = (low + high) / 2, (high - low) / 2
    held = abs(middle - truth.value) <= np.hypot(reach, 1.96 * truth.error)
    trusted = result.get("trusted", xr.ones_like(held)) & reach.notnull()
    for is_trusted, is_held in zip(trusted.values.ravel(), held.values.ravel(), strict=True):
        yield labels | {"marked": not is_trusted, "held": is_held}


def in_ensembles(pool: xr.Dataset, seeds: int, most: int) -> xr.Dataset:
    pool = pool.isel(seed=slice(seeds * min(most, pool.sizes["seed"] // seeds)))
    return pool.coarsen(seed=seeds).construct(seed=("ensemble", "member")).drop_vars("seed").rename(member="seed")


def direct_with_interval(ensembles: xr.Dataset) -> xr.Dataset:
    fit = plg.direct_alpha(ensembles)
    reach = fit["alpha_err"] * stats.t.ppf(0.975, ensembles.sizes["seed"] - 1)
    return fit.assign(alpha_low=fit["alpha"] - reach, alpha_high=fit["alpha"] + reach)


def of_exponents(effort: Effort, objects: int) -> Iterator[dict]:
    """The slopes, the limit, the direct α, `compare` and a bootstrap of the limit."""
    methods = {"slope": "weighted", "least squares": "least_squares"} | ({"limit": "limit"} if objects > 4000 else {})
    earlier: tuple[xr.Dataset, Truth] | None = None
    for setting in effort.settings:
        pool = setting.simulate(min(effort.objects_a_pool // objects, 5000), objects, FIRST_SEED + 100 * objects)
        truth = effort.truths[setting.name]
        for seeds in (each for each in COUNTS if each <= min(pool.sizes["seed"], MOST_IN_AN_ENSEMBLE / objects)):
            tally = partial(outcomes, case=setting.name, objects=objects, seeds=seeds)
            ensembles = in_ensembles(pool, seeds, effort.most_ensembles)
            for name, method in methods.items():
                yield from tally(plg.exponents(ensembles, method), "alpha_", truth, statement=name)
                if earlier and method != "least_squares":
                    others = in_ensembles(earlier[0], seeds, effort.most_ensembles)
                    result = plg.compare(ensembles, others, method=method)
                    yield from tally(result, "difference_", truth.less(earlier[1]), statement=f"compare, {name}")
            if objects >= 50_000:
                yield from tally(direct_with_interval(ensembles), "alpha_", truth, statement="direct α")
            if "limit" in methods and seeds <= 150:
                result = plg.bootstrap(ensembles.isel(ensemble=slice(3)).drop_dims("r"), alpha_limit, resamples=60)
                yield from tally(result, "", truth, statement="bootstrap, limit")
        earlier = pool, truth


def alpha_limit(sample: xr.Dataset) -> xr.DataArray:
    return plg.exponents(sample, "limit")["alpha"]


def of_precision(effort: Effort, objects: int) -> Iterator[dict]:
    """At a goal that about 30 seeds would meet: just above the least number, where stopping does most harm."""
    runs = min(effort.most_ensembles, effort.objects_a_pool // (100 * objects))
    for setting in effort.settings[:6] if objects > 4000 else ():
        pilot = setting.simulate(100, objects, 2 * FIRST_SEED)
        for name, method in [("slope", "weighted"), ("limit", "limit")]:
            goal = plg.exponents(pilot, method)["alpha_err"].item() * math.sqrt(100 / 30)
            for run in range(runs) if math.isfinite(goal) else ():
                ds = setting.simulate(None, objects, (3 + run) * FIRST_SEED + objects, precision=goal, method=method)
                labels = {"statement": f"--precision, {name}", "case": setting.name, "objects": objects, "seeds": None}
                fit = plg.exponents(ds, method)
                yield from outcomes(fit, "alpha_", effort.truths[setting.name], **labels)


def of_data(effort: Effort, objects: int) -> Iterator[dict]:
    """`average` of a measure, and `bootstrap` of a median and of a mean that has fewer seeds than its neighbour.

    Their truth is that of as many other packings of this length.
    """
    count = min(effort.objects_a_pool // (2 * objects), 5000)
    for setting in effort.settings[:4] if objects <= 10_000 else ():
        measure = {"median_r": lambda packing: np.median(packing.r)}
        pool, others = (setting.simulate(count, objects, k * FIRST_SEED, measure=measure) for k in (98, 99))
        mean = Truth(others["median_r"].mean().item(), others["median_r"].std().item() / math.sqrt(count))
        last_phi = others["phi"].isel(n=-1)
        median = Truth(last_phi.median().item(), 1.25 * last_phi.std().item() / math.sqrt(count))
        for seeds in (each for each in COUNTS if each <= count / 5):
            tally = partial(outcomes, prefix="", case=setting.name, objects=objects, seeds=seeds)
            ensembles = in_ensembles(pool, seeds, effort.most_ensembles)
            yield from tally(plg.average(ensembles, "median_r"), truth=mean, statement="average")
            result = plg.bootstrap(ensembles["phi"].isel(n=-1), lambda sample: sample.median("seed"), resamples=200)
            yield from tally(result, truth=median, statement="bootstrap, median")
        uneven = in_ensembles(pool, 40, effort.most_ensembles)["median_r"]
        uneven = xr.concat([uneven, uneven.where(np.arange(40) < 5)], "point")
        result = plg.bootstrap(uneven, lambda sample: sample.mean("seed"), resamples=200).isel(point=1)
        labels = {"statement": "bootstrap, 5 seeds of 40", "case": setting.name, "objects": objects, "seeds": 5}
        yield from outcomes(result, "", mean, **labels)


def turned_kite(degrees: float) -> plg.Outline:
    """At random angles all have one α. They have one random stream too, and their packings part only slowly."""
    corners = np.array([1j, -1, -2j, 1]) * np.exp(1j * np.radians(degrees))
    return plg.Outline(np.column_stack([corners.real, corners.imag]))


def of_families(effort: Effort, objects: int) -> Iterator[dict]:
    """`compare` and `bootstrap` of neighbours along a family, which are correlated."""
    if objects != 10_000:
        return
    count = min(effort.objects_a_pool // (2 * objects), 2000)
    request = {"seeds": count, "objects": objects, "first_seed": FIRST_SEED, "jobs": 1, "progress": False}
    pool = plg.simulate(turned_kite, sweep={"degrees": [0, 0.001, 0.1]}, **request).squeeze().load()
    for seeds, other in itertools.product((5, 20, 50), (1, 2)):
        tally = partial(outcomes, truth=Truth(0, 0), case=f"neighbour {other}", objects=objects, seeds=seeds)
        pair = in_ensembles(pool.isel(degrees=[0, other]), seeds, 2 * effort.most_ensembles)
        pair = pair.assign_coords(seed=np.arange(seeds))
        result = plg.compare(pair.isel(degrees=0), pair.isel(degrees=1), method="limit")
        yield from tally(result, "difference_", statement="compare, in a family")
        alphas = plg.exponents(pair, "limit", per_seed=True)["alpha"]
        result = plg.bootstrap(alphas, lambda sample: sample.mean("seed").diff("degrees"), resamples=200)
        yield from tally(result, "", statement="bootstrap, in a family")


PARTS = {"exponents": of_exponents, "families": of_families, "precision": of_precision, "data": of_data}
OF_PLOTS = {"windows": calibrate_plots.windows, "fits": calibrate_plots.fits}


def quietly(work: Callable, *arguments: object) -> object:
    with warnings.catch_warnings(action="ignore"):
        result = work(*arguments)
        return list(result) if isinstance(result, Iterator) else result


def calibrate(parts: list[str], is_quick: bool) -> pd.DataFrame:
    """A row for each interval."""
    settings = all_settings()[:2] if is_quick else all_settings()
    settings = settings if {"exponents", "precision", "data"} & set(parts) else []  # their truths take minutes
    with joblib.Parallel(-1) as parallel:
        truths = parallel(joblib.delayed(quietly)(true_alpha, setting) for setting in settings)
        by_name = {setting.name: truth for setting, truth in zip(settings, truths, strict=True)}
        effort = Effort(settings, LENGTHS, 5 * 10**7, 50, by_name)
        if is_quick:
            effort = Effort(settings, (1000, 10_000, 100_000), 10**7, 20, by_name)
        jobs = [(PARTS[part], effort, objects) for part in parts for objects in reversed(effort.lengths)]
        return pd.DataFrame([row for rows in parallel(joblib.delayed(quietly)(*job) for job in jobs) for row in rows])


def in_words(rows: pd.DataFrame) -> str:
    held = rows["held"][~rows["marked"]]
    marked = f"{100 * rows['marked'].mean():.0f}"
    return f"{100 * held.mean():.0f} ({marked})" if len(held) >= 20 else f"{held.sum()}/{len(held)} ({marked})"


def table_by(rows: pd.DataFrame, column: str) -> str:
    values = sorted(rows[column].dropna().unique())
    lines = [
        [name, *(in_words(own) if len(own := group[group[column] == value]) else "" for value in values)]
        for name, group in rows.dropna(subset=column).groupby("statement")
    ]
    return tabulate(lines, [column, *(f"{value:,.0f}" for value in values)], "pipe", disable_numparse=True)


def shortfalls(rows: pd.DataFrame) -> list[tuple]:
    """The groups that lie under the least share by more than chance, at 1% over them all."""
    unmarked = rows[~rows["marked"]]
    ways = [["statement"], ["statement", "objects"], ["statement", "seeds"], ["statement", "case"]]
    groups = [(key, own["held"]) for way in ways for key, own in unmarked.groupby(way)]
    return [key for key, held in groups if stats.binom.cdf(held.sum(), len(held), LEAST_SHARE) < 0.01 / len(groups)]


def intervals(parts: list[str], is_quick: bool, csv: str | None) -> list[str]:
    """It prints its tables, and gives what falls short."""
    rows = calibrate(parts, is_quick)
    if csv:
        rows.to_csv(csv, index=False)

    totals = [
        [name, f"{len(own):,}", f"{own['marked'].mean():.0%}", f"{own['held'][~own['marked']].mean():.1%}"]
        for name, own in rows.groupby("statement")
    ]
    print(tabulate(totals, ["statement", "intervals", "marked", "of the others, hold the truth"], "pipe"))
    print("\nPer cent of those without a ? that hold the truth; and in brackets, per cent that are marked.")
    print(*(f"\n{table_by(rows, column)}" for column in ("objects", "seeds")), sep="\n")
    return [f"too few hold for {key}" for key in shortfalls(rows)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--quick", action="store_true", help="two cases and fewer ensembles")
    parser.add_argument("--only", nargs="+", choices=[*PARTS, *OF_PLOTS], default=[*PARTS, *OF_PLOTS])
    parser.add_argument("--csv", help="also write a row for each interval of an ensemble")
    options = parser.parse_args()
    of_ensembles = [part for part in options.only if part in PARTS]
    failed = intervals(of_ensembles, options.quick, options.csv) if of_ensembles else []
    failed += [fault for name, part in OF_PLOTS.items() if name in options.only for fault in part(options.quick)]
    for fault in failed:
        print("Falls short:", fault)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
