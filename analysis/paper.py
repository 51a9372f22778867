"""The figures and the table of Dodds and Weitz, from the default run: python analysis/paper.py ensemble.nc"""

import argparse
from pathlib import Path

import ensemble_plg as plg

PICTURES = {
    "figure1_rectangles": [("rectangle", 1), ("rectangle", 3), ("rectangle", 10), ("rectangle", 100)],
    "figure2_irregular": [("cross", 3), ("cross", 10), ("six_spoke", 10), ("star", 1)],
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file")
parser.add_argument("-o", "--output", type=Path, default=Path("figures"))
parser.add_argument("--format", default="pdf", choices=["pdf", "png", "svg"])
options = parser.parse_args()

ds = plg.load(options.file)
figures = {}

for name, cases in PICTURES.items():
    figures[name], axes = plg.new_figure(2, 2, height=3.65)
    for letter, (shape, aspect), ax in zip("ABCD", cases, axes.flat, strict=True):
        title = f"({letter}) {shape.replace('_', '-')}, $a = {aspect}$"
        plg.draw(plg.pack(shape, aspect, objects=1000), ax, title)

rectangles = ds.sel(shape="rectangle", aspect=[1, 10, 100])
figures["figure3_phi_and_sizes"], (upper, lower) = plg.new_figure(2, 1, height=5.2)
plg.plot_phi(rectangles, upper)
plg.plot_sizes(rectangles, lower)

figures["figure4_alpha"] = plg.plot_alpha(ds)
figures["local_slopes"] = plg.plot_local_slopes(ds)
figures["insertion"] = plg.plot_insertion(rectangles)

options.output.mkdir(parents=True, exist_ok=True)
for name, figure in figures.items():
    print(plg.save_figure(figure, options.output / f"{name}.{options.format}"))
table = options.output / "table1.tex"
table.write_text(plg.format_table(ds, "latex") + "\n", encoding="utf-8")
print(table)
