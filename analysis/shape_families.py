"""α across shapes and orientation rules: python analysis/shape_families.py random.nc aligned.nc rotating.nc"""

import argparse

import ensemble_plg as plg

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", help="one for each orientation rule")
parser.add_argument("-o", "--output", default="families.png")
options = parser.parse_args()

print(plg.save_figure(plg.plot_families(map(plg.load, options.files)), options.output))
