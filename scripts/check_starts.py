"""Whether unlike starts, seed rates and regions, which all have one true α, are ever told apart without a `?`.

    python scripts/check_starts.py FOLDER

It runs what FOLDER lacks, cuts each run into ensembles of 50 seeds, and holds them against each other and against
docs/exponents.csv.
"""

import argparse
import itertools
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import ensemble_plg as plg

CASES = [("disk", 1), ("rectangle", 1), ("star", 1), ("rectangle", 10)]
SEEDS = 50
STARTS = {
    "usual": {},
    "no_start": {"initial": 0},
    "start_12": {"initial": 12, "initial_size": 0.06},
    "start_30": {"initial": 30, "initial_size": 0.02},
    "rate_1": {"seed_rate": 1},
    "rate_30": {"seed_rate": 30},
    "dish": {"region": "disk"},
    "square": {"region": "square"},
}


def regions_with_obstacles():
    rng = np.random.default_rng(8)

    def points(count, width, height):
        return shapely.points(rng.uniform([0.05 * width, 0.05 * height], [0.95 * width, 0.95 * height], (count, 2)))

    def logs(centres):
        bars = [shapely.box(each.x - 0.5, each.y - 0.02, each.x + 0.5, each.y + 0.02) for each in centres]
        return list(map(shapely.affinity.rotate, bars, rng.uniform(0, 180, len(bars))))

    ell = shapely.from_wkt("POLYGON ((0 0, 10 0, 10 4, 5 4, 5 8, 0 8, 0 0))")
    parts = {
        "boxes": (shapely.box(0, 0, 12, 8), shapely.buffer(points(24, 12, 8), 0.25, cap_style="square")),
        "pins": (shapely.Point(5, 5).buffer(5), shapely.buffer(points(75, 10, 10), 0.03)),
        "rocks": (ell, shapely.buffer(points(40, 10, 8), rng.lognormal(-2, 0.7, 40))),
        "logs": (shapely.box(0, 0, 10, 10), logs(points(8, 10, 10))),
        "clump": (shapely.box(0, 0, 10, 10), shapely.buffer(points(14, 4, 4), 0.1)),
        "ponds": (shapely.box(0, 0, 10, 6), shapely.buffer(points(3, 10, 6), 0.5)),
    }
    return {name: {"region": ground - shapely.union_all(holes)} for name, (ground, holes) in parts.items()}


def ensembles_of(folder, settings, count):
    """By the name of the run, the case and their number."""
    found = {}
    for (name, options), (shape, aspect) in itertools.product(settings.items(), CASES):
        ds = plg.simulate(shape, aspect, SEEDS * count, output=folder / f"{name}.nc", **options)
        ds = ds.sel(shape=shape, aspect=aspect).load()
        found |= {(name, (shape, aspect), k): ds.isel(seed=slice(SEEDS * k, SEEDS * (k + 1))) for k in range(count)}
    return found


def errors_apart(first, second):
    return abs(first["alpha"] - second["alpha"]) / np.hypot(first["alpha_err"], second["alpha_err"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--ensembles", type=int, default=5, help="of each run and case")
    options = parser.parse_args()
    options.folder.mkdir(exist_ok=True)
    warnings.simplefilter("ignore", plg.EnsembleWarning)
    truth = pd.read_csv(Path(__file__).parent.parent / "docs" / "exponents.csv", index_col=["shape", "aspect"])["alpha"]
    obstructed = regions_with_obstacles()
    ensembles = ensembles_of(options.folder, STARTS | obstructed, options.ensembles)

    for objects in (10_000, 31_623, 100_000):
        cut = {key: ds.sel(n=slice(objects)) for key, ds in ensembles.items()}
        pairs = [(a, b) for a, b in itertools.combinations(cut, 2) if a[1:] == b[1:]]
        for method in ("weighted", "limit"):
            fits = {key: fit for key, ds in cut.items() if (fit := plg.exponents(ds, method))["trusted"]}
            # `compare` fits both again, so it gets only the pairs that could be told apart.
            far = [(a, b) for a, b in pairs if a in fits and b in fits and errors_apart(fits[a], fits[b]) > 2.5]
            tests = [plg.compare(cut[a], cut[b], method=method) for a, b in far]
            wrong = sum(bool(test["trusted"] and test["p_value"] < 0.01) for test in tests)
            print(f"{objects:,} objects, {method}: {wrong} of {len(pairs):,} pairs are trusted and at p < 0.01")
        limits = [(fit, truth[case]) for (name, case, _), fit in fits.items() if name in obstructed]
        held = sum(bool(fit["alpha_low"] < alpha < fit["alpha_high"]) for fit, alpha in limits)
        print(f"  among obstacles, {len(limits)} limits are unmarked, and {held} of those hold the precise value")


if __name__ == "__main__":
    main()
