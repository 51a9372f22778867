"""The limit from short packings against the limit from long ones: its bias, its gain and its coverage.

    .venv/bin/python scripts/check_limit.py short.nc long.nc

The two files hold the same cases; docs/methods.md has the commands that make them.
"""

import argparse
import warnings

import numpy as np
import xarray as xr
from tabulate import tabulate

import ensemble_plg as plg
from ensemble_plg.dataset.cells import Cell, each_cell


def held(members: xr.Dataset, seeds: int, method: str, truth: float) -> np.ndarray:
    """For each ensemble of so many seeds, whether its 95% interval holds the value."""
    split = members.coarsen(seed=seeds, boundary="trim").construct(seed=("ensemble", "member"))
    fits = plg.exponents(split.drop_vars("seed").rename(member="seed"), method)
    return ((fits["alpha_low"] < truth) & (truth < fits["alpha_high"])).values


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("short")
    parser.add_argument("long")
    options = parser.parse_args()
    warnings.simplefilter("ignore", plg.EnsembleWarning)
    short, truths = plg.load(options.short)[["phi", "perimeter"]], plg.exponents(plg.load(options.long), "limit")

    rows, hits = [], {(method, seeds): [] for method in ("limit", "weighted") for seeds in (5, 50)}
    for cell in (cell.data for cell in each_cell(short)):
        plain, limit = (plg.exponents(cell, method) for method in ("weighted", "limit"))
        if not limit["seeds"]:
            continue
        truth = truths.sel(shape=cell["shape"], aspect=cell["aspect"])
        of_50 = float(limit["alpha_err"] * np.sqrt(limit["seeds"] / 50))
        biases = [float(each["alpha"] - truth["alpha"]) / of_50 for each in (limit, plain)]
        noise = float(np.hypot(limit["alpha_err"], truth["alpha_err"])) / of_50
        for method, seeds in hits:
            hits[method, seeds].append(held(cell, seeds, method, float(truth["alpha"])))
        rows.append([Cell(cell).name, float(plain["alpha_err"] / limit["alpha_err"]), biases[0], noise, biases[1]])
    print(tabulate(rows, ["case", "gain", "bias / error of 50 seeds", "±", "the slope's bias"], "pipe", floatfmt=".2f"))
    print(f"\ngeometric mean of the gain: {np.exp(np.mean(np.log([row[1] for row in rows]))):.2f}")
    for (method, seeds), each in hits.items():
        print(f"{method}, {seeds} seeds: {np.mean(each):.1%} of {np.size(each)}; first case {np.mean(each[0]):.1%}")


if __name__ == "__main__":
    main()
