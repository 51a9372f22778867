"""β of spheres against the scaling theory, by dimension: python analysis/dimensions.py spheres.nc"""

import argparse

import ensemble_plg as plg

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+")
parser.add_argument("-o", "--output", default="dimensions.png")
parser.add_argument("--method", default="limit")
options = parser.parse_args()

runs = plg.load(options.files)
print(plg.format_table(runs, method=options.method))
print(plg.save_figure(plg.plot_dimensions(runs, method=options.method), options.output))
