"""A measure of one's own over a sweep: the structure factor of the centres, and α, against the seed rate.

python analysis/own_measure.py [--objects 2e5] [--seeds 20]
"""

import argparse

import numpy as np
import xarray as xr

import ensemble_plg as plg

ORDERS = np.unique(np.geomspace(1, 1000, 19).round())  # waves that fit the periodic box


def structure_factor(packing: plg.Packing) -> xr.DataArray:
    """S(q) of the first 2,000 centres, averaged over the two axes."""
    centres = packing.centres[:2000]
    sums = np.exp(2j * np.pi * ORDERS[:, None, None] * centres).sum(axis=1)
    q = ("q", 2 * np.pi * ORDERS, {"long_name": "wave number q"})
    return xr.DataArray((abs(sums) ** 2).mean(axis=1) / len(centres), {"q": q}, attrs={"long_name": "S(q)"})


parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("folder", nargs="?", default="seed_rates", help="it is made, or extended, if need be")
parser.add_argument("--objects", default="2e5")
parser.add_argument("--seeds", default=20)
options = parser.parse_args()

ds = plg.simulate(
    "disk",
    seeds=options.seeds,
    objects=options.objects,
    measure=[structure_factor],
    sweep={"seed_rate": [0, 10, 100, 1000]},
    output=options.folder,
)
print(plg.format_table(ds, columns=["seed_rate", "alpha_limit"]))
print(plg.save_figure(plg.plot_measure(ds, "structure_factor"), "structure_factor.png"))
print(plg.save_figure(plg.plot_against(ds, "seed_rate"), "alpha_by_seed_rate.png"))
