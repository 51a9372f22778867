"""β(n₁) under several laws of growth: python analysis/growth_laws.py instant.nc steady.nc ..."""

import argparse
from pathlib import Path

import ensemble_plg as plg

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", type=Path, help="one for each law")
parser.add_argument("-o", "--output", default="growth.png")
options = parser.parse_args()

runs = plg.load(options.files).assign_coords(run=[path.stem for path in options.files])
print(plg.format_table(runs))
print(plg.save_figure(plg.plot_local_slopes(runs, decades=1.5, together=True), options.output))
