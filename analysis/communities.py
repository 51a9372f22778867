"""β and the share of the ground against the share of the seeds, for pairs of shapes: python analysis/communities.py"""

import argparse

import numpy as np

import ensemble_plg as plg

PAIRS = {
    "square and rectangle 10": [("rectangle", 1), ("rectangle", 10)],
    "disk and cross 3": [("disk", 1), ("cross", 3)],
    "disk and rectangle 100": [("disk", 1), ("rectangle", 100)],
}
SHARES = np.array([0.1, 0.25, 0.5, 0.75, 0.9])  # of the first of a pair

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", nargs="?", default="communities.nc", help="it is made, or extended, if need be")
parser.add_argument("-o", "--output", default="communities.png")
parser.add_argument("--objects", default="1e6")
parser.add_argument("--seeds", default=12)
options = parser.parse_args()

request = {"seeds": options.seeds, "objects": options.objects, "output": options.file}
mixtures = {name: [plg.Mixture(pair, [share, 1 - share]) for share in SHARES] for name, pair in PAIRS.items()}
for shape, aspect in dict.fromkeys(part for pair in PAIRS.values() for part in pair):
    plg.simulate(shape, aspect, **request)
ds = plg.simulate([mixture for own in mixtures.values() for mixture in own], **request)
fits, ground = plg.exponents(ds, "limit"), plg.ground_shares(ds)

figure, (top, middle, bottom) = plg.new_figure(3, 1, height=5.6)
style = {"marker": "o", "markersize": 3, "linewidth": 0.8}
for name, pair in PAIRS.items():
    first, second = (fits.sel(shape=shape, aspect=aspect) for shape, aspect in pair)
    labels = {"shape": [mixture.name for mixture in mixtures[name]], "aspect": 1}
    mixed, won = fits.sel(labels), ground.sel(labels).sel(species=0)
    excess = mixed["beta"].values - (SHARES * first["beta"].item() + (1 - SHARES) * second["beta"].item())
    errors = [mixed["beta_err"].values, SHARES * first["beta_err"].item(), (1 - SHARES) * second["beta_err"].item()]
    excess_err = np.linalg.norm(errors, axis=0)

    colour = top.errorbar(SHARES, mixed["beta"], mixed["beta_err"], ls="", label=name, **style).lines[0].get_color()
    top.plot([0, 1], [second["beta"], first["beta"]], color=colour, linewidth=0.5)
    middle.errorbar(SHARES, excess, excess_err, color=colour, **style)
    bottom.errorbar(SHARES, won["share"], won["share_err"], color=colour, **style)

    print(f"\n{name}: seed share, beta, beta less the weighted mean, ground share")
    columns = [SHARES, mixed["beta"], mixed["beta_err"], excess, excess_err, won["share"], won["share_err"]]
    for row in np.column_stack(columns):
        print("{:.2f}  {:.6f} ± {:.6f}  {:+.6f} ± {:.6f}  {:.4f} ± {:.4f}".format(*row))

middle.axhline(0, color="0.6", linewidth=0.5)
bottom.plot([0, 1], [0, 1], color="0.6", linewidth=0.5)
top.set(xlim=(0, 1), ylabel=r"$\beta$")
middle.set(xlim=(0, 1), ylabel=r"$\beta$ less the weighted mean")
bottom.set(xlim=(0, 1), ylabel="its share of the ground", xlabel="the first shape's share of the seeds")
top.legend(
    fontsize=7,
    frameon=False,
    loc="lower center",
    bbox_to_anchor=(0.5, 1),
    title_fontsize=7,
    title=f"bars: ±1 standard error over {options.seeds} seeds;\nthin lines: the weighted mean",
)
print(plg.save_figure(figure, options.output))
