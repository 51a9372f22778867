"""How often the 95% interval of alpha holds the pooled value, over independent ensembles.

    .venv/bin/python scripts/check_coverage.py [--ensembles 400] [--objects 1e4]

Exits with 1 if a rate is not consistent with 95% (binomial test, 1% over all rates together).
"""

import argparse
import sys

import numpy as np
import xarray as xr
from scipy.stats import binomtest
from tabulate import tabulate

import ensemble_plg as plg
from ensemble_plg.statistics.precision import Precision

CASES = [("disk", 1), ("rectangle", 100), ("cross", 3)]
SEEDS_FOR_PRECISION = 100  # set aside for each ensemble; the rule takes as many as it wants


def fit(ds: xr.Dataset, first: int, count: int) -> xr.Dataset:
    return plg.exponents(ds.isel(seed=slice(first, first + count)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--ensembles", type=int, default=400)
    parser.add_argument("--objects", default="1e4")
    options = parser.parse_args()

    rows, p_values = [], []
    for shape, aspect in CASES:
        seeds = options.ensembles * SEEDS_FOR_PRECISION
        ds = plg.simulate(shape, aspect, seeds, options.objects)[["phi"]].squeeze().load()
        pooled = plg.exponents(ds)
        # A goal that about 30 seeds would meet: just above the least number, where stopping does most harm.
        rule = Precision(float(pooled["alpha_err"]) * np.sqrt(seeds / 30), most=SEEDS_FOR_PRECISION)
        row = [f"{shape} {aspect}"]
        for count in (5, 20, None):
            held = 0
            for first in range(0, seeds, SEEDS_FOR_PRECISION):
                used = count or rule.seeds_needed(lambda k, ds=ds, first=first: float(fit(ds, first, k)["alpha_err"]))
                own = fit(ds, first, used)
                held += bool(own["alpha_low"] <= pooled["alpha"] <= own["alpha_high"])
            p_values.append(binomtest(held, options.ensembles, 0.95).pvalue)
            row.append(f"{held / options.ensembles:.1%}")
        rows.append(row)
    print(tabulate(rows, ["case", "5 seeds", "20 seeds", "--precision"], "pipe"))
    print(f"\n95% ± {np.sqrt(0.95 * 0.05 / options.ensembles):.1%} expected; least p-value {min(p_values):.2g}")
    return int(min(p_values) < 0.01 / len(p_values))


if __name__ == "__main__":
    sys.exit(main())
