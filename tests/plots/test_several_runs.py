"""Every kind of figure is fit for a paper, however many runs it shows and whatever they are called."""

import warnings
from functools import partial

import numpy as np
import pytest
import xarray as xr
from matplotlib.colors import to_hex, to_rgb
from matplotlib.text import Text

import ensemble_plg as plg

from ..reference import DART
from .test_plots import PLOTS, rendered

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")

LONG = "Quercus robur, from the northern plot, as traced in the summer"
KINDS = {
    **{plot.__name__: plot for plot in [*PLOTS, plg.plot_phi_over_time, plg.plot_spread, plg.plot_solidity]},
    "together": partial(plg.plot_local_slopes, together=True),
    "dimensions": partial(plg.plot_dimensions, method="weighted"),
    "ground_shares": plg.plot_ground_shares,
    "number": partial(plg.plot_measure, name="last"),
    "curve": partial(plg.plot_measure, name="first"),
    "against_q": partial(plg.plot_against, x="isoperimetric", y="last"),
    "against_aspect": partial(plg.plot_against, x="aspect"),
}
MEASURES = {"last": lambda p: p.r[-1], "first": lambda p: p.r[4:9]}


@pytest.fixture(scope="module")
def datasets():
    def run(shapes, rates):
        return plg.simulate(shapes, seeds=3, objects=1000, jobs=1, measure=MEASURES, sweep={"seed_rate": rates})

    mixture = plg.Mixture(["disk", "star"], name="pair")
    with warnings.catch_warnings(action="ignore"):
        long_names = run(
            ["disk", plg.Outline(DART, LONG), plg.Mixture(["disk", "star"], name=f"Under {LONG}")], [0.01, 0.02]
        )
        seven = run(["disk", mixture], np.geomspace(1e-3, 1e3, 7).round(3))
        many = run(["disk", mixture], np.arange(1, 15) / 100)
    names = [f"{LONG} of {year}, after the storm" for year in (2020, 2021)]
    return {
        "long names": long_names.rename(seed_rate="run").assign_coords(run=names),
        "seven words": seven.rename(seed_rate="run").assign_coords(run=list("abcdefg")).drop_vars("member_seed_rate"),
        "seven numbers": seven,
        "fourteen numbers": many,
    }


def visible_texts(ax):
    """Matplotlib keeps the labels of ticks that lie outside the axes."""
    unused = set()
    for each in [ax, *ax.child_axes]:
        for axis, limits in [(each.xaxis, each.get_xlim()), (each.yaxis, each.get_ylim())]:
            ticks = [*axis.majorTicks, *axis.minorTicks]
            drawn = [*axis.get_major_ticks(), *axis.get_minor_ticks()]
            unused |= {
                tick.label1 for tick in ticks if tick not in drawn or not min(limits) <= tick.get_loc() <= max(limits)
            }
    return [text for text in ax.figure.findobj(Text) if text.get_visible() and text.get_text() and text not in unused]


def look_of(line):
    return to_hex(line.get_color()), str(line.get_marker()), line.get_linestyle(), str(line._unscaled_dash_pattern)


@pytest.mark.parametrize("name", ["long names", "seven words", "seven numbers", "fourteen numbers"])
@pytest.mark.parametrize("kind", KINDS)
def test_text_stays_on_the_page_and_series_differ(datasets, name, kind):
    ax = KINDS[kind](datasets[name])
    rendered(ax)
    page = ax.figure.bbox.padded(1)
    boxes = {text.get_text(): Text.get_window_extent(text) for text in visible_texts(ax)}
    assert [text for text, box in boxes.items() if not (page.contains(*box.min) and page.contains(*box.max))] == []
    assert ax.bbox.width >= ax.figure.bbox.width / 2 and ax.bbox.height >= 0.6 * ax.figure.dpi

    named = [line for line in ax.lines if not line.get_label().startswith("_")]
    assert len(set(map(look_of, named))) == len(named)
    if legend := ax.get_legend():
        labels = [text.get_text() for text in legend.get_texts()]
        assert len(set(map(look_of, legend.get_lines()))) == len(set(labels)) == len(labels)
    if kind in ("plot_alpha", "plot_solidity", "against_q", "against_aspect", "dimensions"):
        points = [each.lines[0] for each in ax.containers]
        assert len(set(map(look_of, points))) == len(points) > 1


def test_a_number_gets_a_colour_scale(datasets):
    lines = plg.plot_phi(datasets["seven numbers"].sel(shape="disk").isel(seed_rate=[3, 0, 6, 1, 5, 2, 4])).lines
    lightness = [np.dot(to_rgb(line.get_color()), [0.3, 0.6, 0.1]) for line in lines]
    assert np.argsort(np.argsort(lightness)).tolist() == [3, 0, 6, 1, 5, 2, 4]
    (bar,) = plg.plot_phi(datasets["fourteen numbers"]).child_axes
    assert bar.get_ylabel() == "seed_rate" and bar.get_yticklabels()[-1].get_text() == "0.14"


@pytest.mark.parametrize("kind", ["plot_alpha", "plot_families", "together"])
def test_the_doubt_sits_on_the_run_that_has_it(kind):
    ds = plg.simulate(["disk", "star"], seeds=3, objects=5000, jobs=1, sweep={"seed_rate": [0, 1e4]})
    ax = KINDS[kind](ds)
    assert [text.get_text() for text in ax.get_legend().get_texts() if "?" in text.get_text()] == ["seed_rate=10000 ?"]
    assert not any("?" in panel.get_title() for panel in ax.child_axes)


def test_a_run_looks_the_same_in_every_figure_of_alpha(datasets):
    ds = datasets["seven words"].sel(shape="disk")
    looks = [
        [(*look_of(each.lines[0]), each.lines[0].get_fillstyle()) for each in plot(ds).containers]
        for plot in (plg.plot_alpha, plg.plot_families, plg.plot_solidity)
    ]
    assert looks[0] == looks[1] == looks[2]


def test_convex_shapes_have_a_solidity_near_1(small):
    low, high = plg.plot_solidity(small.sel(shape=["disk", "rectangle"])).get_xlim()
    assert 0.8 < low < 1 < high < 1.05


def test_no_two_outlines_share_a_colour(small):
    one = small[["phi"]].sel(shape="cross", aspect=[3], drop=True)
    lines = plg.plot_phi(xr.concat([one] * 30, "shape").assign_coords(shape=[f"leaf_{k}" for k in range(30)])).lines
    assert len({to_hex(line.get_color()) for line in lines}) == 30
