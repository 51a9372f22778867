"""Figures that go into a paper as they are."""

import runpy
import sys

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.colors import to_rgb

import ensemble_plg as plg
from ensemble_plg.cli import main

from ..helpers import ROOT
from .test_plots import PLOTS, names_in, rendered

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")


@pytest.fixture(scope="module")
def rods():
    return plg.simulate("rectangle", [2, 5, 30], seeds=8, objects=30_000, jobs=1)


@pytest.mark.parametrize("plot", PLOTS)
@pytest.mark.parametrize("shapes", ["disk", ["disk", "cross"]], ids=str)
def test_without_notes_no_sentence_stays_but_a_doubt_does(small, here, plot, shapes):
    ax = plot(small.sel(shape=shapes))
    before = rendered(ax).copy()
    with mpl.rc_context({"svg.fonttype": "none"}):
        noted, bare = (plg.save_figure(ax, "f.svg", notes=notes).read_text("utf-8") for notes in (True, False))
    assert "standard error" in noted and "standard error" not in bare and "limit;" not in bare
    assert ("?<" in bare) == ("too short" in noted) and rendered(ax).shape == before.shape


def test_a_title_of_ones_own_is_no_note(small, here):
    (ax := plg.plot_phi(small)).set_title("mine")
    with mpl.rc_context({"svg.fonttype": "none"}):
        assert "mine" in plg.save_figure(ax, "f.svg", notes=False).read_text("utf-8")


def test_short_logarithmic_axes_have_plain_numbers(rods):
    for ax in (plg.plot_against(rods, "aspect"), plg.plot_alpha(rods)):
        rendered(ax)
        words = {text.get_text() for text in ax.get_xticklabels(which="both")}
        assert {"2", "5", "10", "20"} <= words and not any("times" in word for word in words)


def test_the_theory_has_an_entry_of_its_own(rods):
    points, line = plg.plot_alpha(rods).get_legend().get_lines()
    assert names_in(plg.plot_alpha(rods)) == ["rectangle", "theory"]
    assert (points.get_linestyle(), line.get_marker()) == ("None", "None")


def test_the_sizes_have_their_slope_and_a_level_form(rods):
    one = rods.sel(aspect=2)
    alpha, ax = plg.exponents(one, "limit")["alpha"].item(), plg.plot_sizes(one)
    run, rise = np.diff(np.log(ax.collections[-1].get_segments()[0]), axis=0)[0]
    assert rise / run == pytest.approx(-alpha)
    r, density = ax.lines[0].get_xydata().T
    level = density * r**alpha
    shown = np.where(level > 0.01 * np.nanmax(level), level, np.nan)
    np.testing.assert_allclose(plg.plot_sizes(one, compensated=True).lines[0].get_ydata(), shown)
    for plot in (plg.plot_sizes, plg.plot_insertion):
        panel = plot(rods, panels=True).child_axes[0]
        np.testing.assert_array_equal(panel.lines[0].get_xydata(), plot(one).lines[0].get_xydata())


def test_an_ordered_family_runs_from_dark_to_light():
    ds = plg.simulate([f"polygon_{sides}" for sides in (12, 3, 5, 4)], seeds=2, objects=100, jobs=1)
    lightness = {line.get_label(): np.dot(to_rgb(line.get_color()), [0.3, 0.6, 0.1]) for line in plg.plot_phi(ds).lines}
    assert sorted(lightness, key=lightness.get) == ["polygon_3", "polygon_4", "polygon_5", "polygon_12"]


def test_a_users_style_is_followed(rods):
    style = {
        "font.size": 14,
        "lines.linewidth": 3,
        "figure.figsize": (7, 5),
        "axes.prop_cycle": mpl.cycler(color="rgb"),
    }
    with mpl.rc_context(style):
        ax = plg.plot_phi(rods)
    assert (ax.xaxis.label.get_fontsize(), ax.lines[0].get_linewidth()) == (14, 3)
    assert ax.figure.get_figwidth() == pytest.approx(7)
    assert [to_rgb(line.get_color()).index(max(to_rgb(line.get_color()))) for line in ax.lines] == [0, 1, 2]


def test_sites_are_coloured_by_size_whatever_their_order():
    packing = plg.pack("disk", region="square", sites=np.random.default_rng(0).uniform(0.05, 0.95, (30, 2)))
    lightness = plg.draw(packing).collections[0].get_facecolor()[:, :3] @ [0.3, 0.6, 0.1]
    assert np.diff(lightness[np.argsort(packing.r)]).max() < 1e-3 < np.ptp(lightness)


@pytest.mark.parametrize("name", ["a.csv", "a.geojson"])
def test_python_exports_what_the_command_does(here, name):
    assert main(f"export star --objects 50 --contacts -o command_{name}".split()) == 0
    path = plg.export(plg.pack("star", objects=50), name, contacts=True)
    assert path.read_bytes() == (here / f"command_{name}").read_bytes()


def test_the_study_makes_its_figures(here, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["families", "4000", "3"])
    runpy.run_path(str(ROOT / "analysis" / "families.py"))
    assert len(list(here.glob("*.png"))) == 3
