import runpy
import sys
from itertools import pairwise

import matplotlib as mpl
import matplotlib.style
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.text import Text

import ensemble_plg as plg
from ensemble_plg.plots.looks import look_of
from ensemble_plg.plots.style import shortened
from ensemble_plg.tables.published import PAPER

from ..helpers import ROOT, outline_of
from ..reference import DART, FRAME

PLOTS = [plg.plot_phi, plg.plot_local_slopes, plg.plot_alpha, plg.plot_sizes, plg.plot_insertion, plg.plot_families]
PLOTS += [plg.plot_compensated]


def rendered(ax):
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


def blank_share(ax):
    pixels = rendered(ax)[::-1]
    (left, low), (right, high) = ax.bbox.get_points().astype(int)
    return np.mean(pixels[low + 2 : high - 2, left + 2 : right - 2, :3].min(axis=2) > 200)


def names_in(ax):
    """Whether on panels, on curves or in a legend."""
    legend = ax.get_legend()
    return [each.get_title() for each in ax.child_axes] or [
        each.get_text() for each in (legend.get_texts() if legend else ax.texts)
    ]


@pytest.mark.parametrize("plot", PLOTS)
def test_a_plot_says_what_its_errors_are_and_keeps_its_legend_off_the_data(small, plot):
    settings = dict(mpl.rcParams.copy())
    ax = plot(small)
    rendered(ax)
    legend = ax.get_legend()
    assert "±1 standard error over 6 seeds" in (legend.get_title().get_text() if legend else ax.get_title())
    if legend:
        box = legend.get_window_extent()
        assert not box.overlaps(ax.bbox) and ax.figure.bbox.contains(*box.min) and ax.figure.bbox.contains(*box.max)
    assert dict(mpl.rcParams.copy()) == settings


@pytest.mark.parametrize("plot", PLOTS)
def test_a_plot_takes_given_axes_and_an_awkward_name(plot):
    ds = plg.simulate({r"_$\bad{$": DART}, seeds=2, objects=1000, jobs=1)
    _, ax = plg.new_figure()
    assert plot(ds, ax) is ax
    assert rendered(ax).std() > 0


@pytest.mark.parametrize("plot", [plg.plot_alpha, plg.plot_insertion])
def test_a_long_name_keeps_the_legend_on_the_page(plot):
    ax = plot(plg.simulate({"leaf_" * 18: DART}, seeds=2, objects=1000, jobs=1))
    rendered(ax)
    legend = ax.get_legend().get_window_extent()
    assert 0 <= legend.x0 and legend.x1 <= ax.figure.bbox.x1


def test_every_local_slope_shows_its_own_error_bars(small):
    ax, slopes = plg.plot_local_slopes(small), plg.local_slopes(small).sel(shape="disk", aspect=1).isel(n1=-1)
    bars = [np.array(panel.containers[0].lines[2][0].get_segments())[:, :, 1] for panel in ax.child_axes]
    assert bars[0][0] == pytest.approx(slopes["beta"].item() + slopes["beta_err"].item() * np.array([-1, 1]))
    assert len(bars) == 5
    for panel, own in zip(ax.child_axes, bars, strict=True):
        assert np.diff(own).min() > 0.02 * np.ptp(panel.get_ylim())


def test_a_case_has_its_own_colour_whatever_is_beside_it(small):
    assert len({look_of(*case)["color"] for case in PAPER}) == 13
    alone = plg.plot_sizes(small.sel(shape="cross", aspect=3)).lines[0]
    assert alone.get_color() == plg.plot_phi(small).lines[-1].get_color()


@pytest.mark.parametrize("shape", ["cross", outline_of(FRAME)], ids=str)
def test_a_picture_covers_what_the_packing_does(shape):
    packing = plg.pack(shape, 2, 40, seed=5)
    assert blank_share(plg.draw(packing)) == pytest.approx(packing.phi[-1], abs=0.02)


@pytest.mark.parametrize(
    ("script", "output", "files"),
    [("error_bars", "out", 3), ("paper", "out", 7), ("shape_families", "out.svg", 1), ("growth_laws", "out.svg", 1)],
)
def test_the_analysis_scripts_make_their_figures(here, monkeypatch, script, output, files):
    plg.simulate(["rectangle", "star"], [1, 10, 100], 3, 1000, jobs=1, output="e.nc")
    monkeypatch.setattr(sys, "argv", [script, "e.nc", "-o", output])
    runpy.run_path(str(ROOT / "analysis" / f"{script}.py"))
    assert len([path for path in here.rglob("*.*") if path.name != "e.nc" and path.stat().st_size > 500]) == files


@pytest.mark.parametrize("plot", [plg.plot_phi, plg.plot_sizes])
def test_curves_carry_their_names_and_a_hundred_stay_legible(small, plot):
    assert sorted(names_in(plot(small))) == ["cross", "cross 3", "disk", "rectangle 3", "square"]
    one = small.sel(shape="cross", aspect=[3], drop=True).drop_dims("kept_seed")
    ax = plot(one.expand_dims(shape=[f"leaf_{k}" for k in range(100)]))
    rendered(ax)
    boxes = [Text.get_window_extent(text) for text in ax.texts]
    assert len(boxes) == 20 and all(ax.figure.bbox.contains(*box.max) for box in boxes)
    assert all(box.y1 - 2 <= above.y0 for box, above in pairwise(boxes))


def test_the_starting_objects_make_no_spike(small):
    r = plg.plot_sizes(small.sel(shape="disk", aspect=1)).lines[0].get_xdata()
    assert not np.any(abs(np.log10(np.asarray(r) / 0.125)) < 0.025)


def test_the_compensated_view_shows_its_error(small):
    ax = plg.plot_compensated(small.sel(shape="disk", aspect=1), decades=1)
    band = ax.collections[0].get_paths()[0].vertices
    assert np.ptp(band[band[:, 0] == band[:, 0].min(), 1]) > 0.1 * np.ptp(ax.get_ylim())


@pytest.mark.filterwarnings("ignore:errors are NaN")
def test_one_seed_has_its_points_among_the_dimensions():
    ax = plg.plot_dimensions(plg.simulate(["disk", "sphere"], seeds=1, objects=1000, jobs=1), method="weighted")
    low, high = ax.get_ylim()
    assert [low < y < high for y in ax.containers[0].lines[0].get_ydata()] == [True, True]


@pytest.mark.parametrize("plot", [*PLOTS, plg.plot_dimensions])
def test_disks_show_on_a_dark_ground(small, plot):
    with matplotlib.style.context("dark_background"):
        disks = small.sel(shape="disk", aspect=1)
        ax = plot(disks, method="weighted") if plot is plg.plot_dimensions else plot(disks)
    curves = [line for line in ax.lines if line.get_linewidth() != 0.5 and len(line.get_xdata())]
    assert curves and all(np.mean(to_rgb(line.get_color())) > 0.4 for line in curves)


def test_the_families_tell_a_run_at_finite_speed_from_an_instant_one():
    runs = [plg.simulate("disk", seeds=2, objects=1000, jobs=1, seed_rate=rate) for rate in (None, 0.01)]
    ax = plg.plot_families(runs)
    assert names_in(ax) == ["seed_rate=none ?", "seed_rate=0.01 ?"]
    assert len({each.lines[0].get_marker() for each in ax.containers}) == 2


def test_a_member_that_is_cut_short_says_so():
    ds = plg.simulate("disk", seeds=1, objects=100_001, jobs=1, keep_objects=1)
    with pytest.warns(plg.EnsembleWarning, match="first 100,000 of the member's 100,001 objects"):
        assert len(plg.packing_from(ds)) == 100_000
    assert len(plg.packing_from(ds, objects=100_001)) == 100_001


def test_a_file_is_what_its_name_says(here):
    packing = plg.pack("disk", objects=10)
    assert plg.save_figure(plg.draw(packing), "name").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(plg.InputError, match="should end in the name of a format"):
        plg.save_figure(plg.draw(packing), "name.v2")
    with pytest.raises(plg.InputError, match="should end in .gif"):
        plg.animate(packing, "a.mp4")
    assert [path.name for path in here.iterdir()] == ["name.png"]


@pytest.mark.filterwarnings("ignore:the drift")
def test_many_shapes_are_shown_as_a_population():
    shapes = {f"dart_{k}": [(0, 3), (-1, -1), (0, -k / 70), (1, -1)] for k in range(1, 62)}
    ds = plg.simulate(shapes, seeds=2, objects=200, jobs=1)
    alphas = plg.exponents(ds)["alpha"].sel(shape=list(shapes)).values.ravel()
    spread = plg.plot_alpha(ds)
    assert spread.patches[0].get_data().values.sum() == 61 and f"mean {alphas.mean():.4f}" in names_in(spread)[0]
    solidities = [(4 - (1 - k / 70)) / 4 for k in range(1, 62)]
    points = plg.plot_solidity(ds).containers[0].lines[0].get_xydata()
    np.testing.assert_allclose(points, np.column_stack([solidities, alphas]))


def test_shortening_keeps_what_tells_runs_apart():
    labels = [shortened(f"square, orientation={rule}, seed_rate=none ?", 24) for rule in ("random", "aligned")]
    assert labels == ["square, random, instant ?", "square, aligned, instant ?"]
