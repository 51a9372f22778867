"""Whether the number of contacts k has a power-law tail, P(k) ~ k^-γ: python analysis/contact_tails.py"""

import argparse

import numpy as np
import xarray as xr

import ensemble_plg as plg

CASES = [("disk", 1), ("rectangle", 1), ("rectangle", 10)]
WINDOWS = [(10, 30), (30, 100), (100, 300)]  # of k. A power law has one slope in all


def tail_exponent(shares: xr.DataArray, low: int, high: int) -> xr.DataArray:
    """From the shares of the objects that have at least so many contacts, which fall as (k − ½)^(1 − γ)."""
    mean = shares.mean("seed")
    at_low, at_high = (mean.sel(degree=slice(k, None)).sum("degree") for k in (low, high))
    return 1 + np.log(at_low / at_high) / np.log((high - 0.5) / (low - 0.5))


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", nargs="?", default="contacts.nc", help="it is made, or extended, if need be")
parser.add_argument("-o", "--output", default="contacts.png")
parser.add_argument("--objects", default="1e6")
parser.add_argument("--seeds", default=12)
options = parser.parse_args()

for shape, aspect in CASES:
    ds = plg.simulate(shape, aspect, options.seeds, options.objects, measure=["degrees"], output=options.file)

for shape, aspect in CASES:
    own = ds.sel(shape=shape, aspect=aspect)
    print(f"{shape} {aspect}: alpha = {plg.exponents(own, 'limit')['alpha'].item():.4f}")
    for window in WINDOWS:
        gamma = plg.bootstrap(own["degrees"], lambda sample, window=window: tail_exponent(sample, *window), 200)
        print(f"  k from {window[0]} to {window[1]}: gamma = {gamma['value'].item():.3f} ± {gamma['err'].item():.3f}")
print(plg.save_figure(plg.plot_measure(ds.sel(degree=slice(1, 300)), "degrees"), options.output))
