"""Φ(n), β(n₁) and α against aspect, with their errors: python analysis/error_bars.py ensemble.nc"""

import argparse
from pathlib import Path

import ensemble_plg as plg

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file")
parser.add_argument("-o", "--output", type=Path, default=Path("figures"))
options = parser.parse_args()

ds = plg.load(options.file)
options.output.mkdir(parents=True, exist_ok=True)
print(plg.save_figure(plg.plot_phi(ds), options.output / "phi.pdf"))
print(plg.save_figure(plg.plot_local_slopes(ds), options.output / "local_slopes.pdf"))
print(plg.save_figure(plg.plot_alpha(ds), options.output / "alpha.pdf"))
