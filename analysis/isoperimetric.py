"""How well the isoperimetric ratio Q predicts β: python analysis/isoperimetric.py"""

import argparse
from pathlib import Path

import numpy as np

import ensemble_plg as plg

DOCS = Path(__file__).parent.parent / "docs"
ASPECTS = {
    "disk": [1],
    "rectangle": [1, 2, 5, 10, 20, 50, 100],
    "cross": [1.5, 3, 10, 100],
    "six_spoke": [3, 10],
    "star": [1],
    "spokes_8": [10],
    "spokes_16": [10, 100],
    "ellipse": [1.5, 3, 10, 30],
    "polygon_3": [1, 3],
    "polygon_5": [1, 4],
    "polygon_6": [1],
    "polygon_8": [1],
    plg.read_outline(DOCS / "leaf.csv"): [1, 3],
    plg.Outline([(0, 3), (-2, -2), (0, -1), (2, -2)], "dart"): [1, 3],
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", nargs="?", default="isoperimetric.nc", help="it is made, or extended, if need be")
parser.add_argument("-o", "--output", default="isoperimetric.png")
parser.add_argument("--objects", default="1e5")
parser.add_argument("--seeds", default=8)
options = parser.parse_args()

for shape, aspects in ASPECTS.items():
    ds = plg.simulate(shape, aspects, options.seeds, options.objects, output=options.file, jobs=1)
betas = plg.exponents(ds, "limit")["beta"]

print("shape       aspect        Q      beta  miss of the refined theory, and of the paper's")
misses = []
for shape, aspects in ASPECTS.items():
    for aspect in aspects:
        name, theory = getattr(shape, "name", shape), plg.theory(shape, aspect)
        beta = betas.sel(shape=name, aspect=aspect).item()
        misses.append([theory.beta_refined / beta - 1, theory.beta / beta - 1])
        print(f"{name:<11} {aspect:6g} {theory.isoperimetric:8.3f} {beta:9.5f}", *map("{:+7.1%}".format, misses[-1]))
for which, own in zip(["refined", "paper's"], np.abs(misses).T, strict=True):
    print(f"the {which} theory over {len(own)} shapes: median miss {np.median(own):.1%}, worst {own.max():.1%}")
print(plg.save_figure(plg.plot_against(ds, "isoperimetric", "beta", method="limit"), options.output))
