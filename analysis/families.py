"""α along two families, and the scaling of the contacts with n: python analysis/families.py [OBJECTS] [SEEDS]"""

import sys

import numpy as np
import xarray as xr

import ensemble_plg as plg

objects, seeds = int(float(sys.argv[1])) if sys.argv[1:] else 100_000, sys.argv[2] if sys.argv[2:] else 40


def superellipse(sharpness):
    """|x|^sharpness + |y|^sharpness = 1: a diamond at 1, the disk at 2, and nearly a square at 32."""
    circle = np.exp(2j * np.pi * np.arange(256) / 256)
    corners = circle / (abs(circle.real) ** sharpness + abs(circle.imag) ** sharpness) ** (1 / sharpness)
    return plg.Outline(np.column_stack([corners.real, corners.imag]))


def rods_among_disks(share_of_rods):
    return plg.Mixture({"disk": "disk", "rod": ("rectangle", 10)}, [1 - share_of_rods, share_of_rods])


def contacts(packing):
    """Their distribution, in bins that widen as the counts thin out."""
    edges = np.unique(np.geomspace(1, 10_000, 41).round())
    density = np.histogram(np.bincount(packing.contacts().ravel()), edges)[0] / np.diff(edges) / len(packing)
    return xr.DataArray(density, {"k": np.sqrt(edges[:-1] * (edges[1:] - 1))}, attrs={"long_name": "P(k)"})


run = {"seeds": seeds, "objects": objects}
shapes = plg.simulate(superellipse, sweep={"sharpness": [1, 1.2, 1.5, 2, 3, 4, 8, 16, 32]}, output="sharpness", **run)
shares = plg.simulate(rods_among_disks, sweep={"share_of_rods": np.linspace(0, 1, 6)}, output="shares", **run)
disks = plg.simulate("disk", measure=contacts, measure_at=[objects // 100, objects // 10, objects], **run)
alpha = plg.exponents(disks, "limit")["alpha"].item()  # the most contacts grow as n^(1/(α − 1)) if P(k) ~ k^-α
print(plg.format_table(shapes), plg.format_table(shares), sep="\n\n")
plg.save_figure(plg.plot_against(shapes, "sharpness"), "superellipses.png", notes=False)
plg.save_figure(plg.plot_against(shares, "share_of_rods"), "rods_among_disks.png", notes=False)
plg.save_figure(plg.plot_collapse(disks, None, -1 / (alpha - 1), alpha / (alpha - 1)), "collapse.png", notes=False)
