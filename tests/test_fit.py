"""Fitting a plot. scripts/calibrate.py holds its intervals and tests against known truths, on many plots."""

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from scipy.spatial import KDTree

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.fitting.rounding import Rounding

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")

WINDOW, QUICK = shapely.box(0, 0, 80, 60), {"draws": 600, "jobs": 1, "progress": False}
TRUTH = xr.DataArray([0.3, 2.2, 0.8, 0.1], {"parameter": ["growth_spread", "largest_size", "reach", "size_noise"]})
RNG = np.random.default_rng(38)
STAND = RNG.uniform(-30, [110, 90], (1050, 2))
IS_SURVEYED = shapely.contains_xy(WINDOW, *STAND.T)
STEMS, NOISE = STAND[IS_SURVEYED], RNG.lognormal(0, 0.1, IS_SURVEYED.sum())


@pytest.fixture(scope="module")
def radii():
    stand = plg.pack("disk", sites=STAND, region=shapely.box(-31, -31, 111, 91), growth_spread=0.3, largest_size=2.2)
    return 0.8 * stand.r[IS_SURVEYED] * NOISE


@pytest.fixture(scope="module")
def result(radii):
    return fit(radii)


def fit(radii, stems=STEMS, window=WINDOW, **options):
    return plg.fit(plg.read_sites(stems, radius=radii), window, **QUICK | options)


def rejected(result):
    return result["model"][result["p_value"] <= 0.05].values.tolist()


def test_it_finds_the_truth_and_rejects_the_rivals(result, radii):
    error = (result["high"] - result["low"]) / 4
    assert (abs(result["value"] - TRUTH) < 4 * error).all() and (error[[0, 2, 3]] < [0.1, 0.03, 0.03]).all()
    assert rejected(result) == ["halfway", "independent"]
    assert result["trusted"].values.tolist() == [True, False, True, True]  # only a tenth reach the largest size
    assert np.allclose(result["observed"], radii) and result["samples"].dims == ("sample", "parameter")
    held = ((result["predicted_low"] < radii) & (radii < result["predicted_high"])).mean()
    assert abs(held - 0.95) < 4 * np.sqrt(0.05 / len(radii))
    assert "only growth could have made it" in plg.format_table(result)


def test_workers_units_origin_and_order_change_nothing(result, radii):
    xr.testing.assert_identical(fit(radii, jobs=2), result)
    order, far = RNG.permutation(len(radii)), shapely.transform(WINDOW, lambda points: 100 * points + 7e6)
    moved = fit(100 * radii[order], 100 * STEMS[order] + 7e6, far)
    assert np.allclose(moved["value"], result["value"] * [1, 100, 1, 1], rtol=1e-4)
    assert np.median(abs(moved["predicted"].values / result["predicted"].values[order] - 100)) < 3


def test_a_rejected_model_marks_every_parameter():
    with pytest.warns(plg.EnsembleWarning, match="the plot rejects the model"):
        unrelated = fit(NOISE**3)
    assert rejected(unrelated) == ["growth", "halfway"] and not unrelated["trusted"].any()
    assert plg.format_table(unrelated).count(" ?") == 4


def test_a_rival_that_made_the_plot_stands_and_much_noise_hides_the_difference():
    halfway = KDTree(STAND).query(STEMS, 2)[0][:, 1] / 2
    assert rejected(fit(halfway * NOISE**0.3)) == ["growth", "independent"]
    some = np.where(np.arange(len(STEMS)) < 60, halfway * NOISE**4, np.nan)
    with pytest.warns(plg.EnsembleWarning, match="stems with no radius above 0 compete"):
        assert "cannot tell growth and halfway apart" in plg.format_table(fit(some))


def test_a_prior_that_decides_is_marked_but_a_natural_bound_is_not(radii):
    narrow = fit(radii, priors={"size_noise": (0.11, 0.5), "reach": (0.795, 0.805), "largest_size": 2.2})
    assert [doubt.split()[-3:] for doubt in narrow["doubt"].values] == [
        [],
        [],
        ["of", "its", "prior"],
        ["of", "its", "prior"],
    ]
    assert "most" in narrow["doubt"][2].item() and "presses" in narrow["doubt"][3].item()
    assert narrow["low"][1] == narrow["high"][1] == 2.2
    contact = fit(plg.pack("disk", sites=STEMS, window=WINDOW, seed=5).r)
    assert "growth" not in rejected(contact) and contact["trusted"].values.tolist() == [True, False, True, True]
    assert contact["low"][0] == contact["low"][3] == 0


def test_sizes_that_ignore_position_stand_whatever_their_distribution():
    lattice = np.mgrid[2:80:4, 2:60:4].reshape(2, -1).T
    for seed in range(3):
        assert "independent" not in rejected(fit(np.random.default_rng(seed).weibull(1.5, 300), lattice, draws=200))


@pytest.mark.parametrize(
    ("surveyed", "found"),
    [
        (lambda r: r, (0, False)),
        (lambda r: np.minimum(r, np.quantile(r, 0.1)), (0, False)),
        (lambda r: r.round(1), (0.1, False)),
        (lambda r: np.append(np.ceil(2 * r) / 2, [1.4, 0.73]), (0.5, False)),
        (lambda r: np.floor(r) + 0.5, (1, True)),
        (lambda r: np.append(0.2 * np.floor(5 * r) + 0.1, 1.234), (0.2, True)),
    ],
)
def test_the_rounding_of_a_survey_is_found(surveyed, found):
    assert Rounding.of(surveyed(np.random.default_rng(3).lognormal(0.5, 0.5, 200))) == pytest.approx(found)


def test_a_slip_of_the_pen_is_named(result, radii):
    assert "Check the survey" not in plg.format_table(result)
    slipped = plg.format_table(fit(np.where(np.arange(len(radii)) == 5, 10, 1) * radii, draws=200))
    assert "1 stem far from the predicted radius: site 5 at" in " ".join(slipped.split())


def test_rounded_radii_of_trunks_within_walls_fit_too():
    grown = plg.pack("disk", sites=STEMS, region=WINDOW, growth_spread=0.3).r
    trunks = fit(np.maximum((0.05 * grown * NOISE).round(2), 0.01), window=None, region=WINDOW)
    assert trunks.attrs["rounding"] == pytest.approx(0.01) and "growth" not in rejected(trunks)
    assert trunks["value"].sel(parameter="reach") == pytest.approx(0.05, rel=0.05)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sites": STEMS}, "no radii"),
        ({"sites": plg.read_sites(STEMS[:9], radius=NOISE[:9])}, "at least 20 stems"),
        ({"window": None}, "give the plot's boundary"),
        ({"priors": {"speed": 1}}, "not one of growth_spread"),
        ({"priors": {"reach": (2, 1)}}, "a lower and then a higher"),
        ({"priors": {"reach": (1, 1)}}, "a lower and then a higher"),
        ({"priors": {"reach": ()}}, "a lower and then a higher"),
        ({"priors": {"reach": (0, 1)}}, "reach: must be above 0"),
        ({"priors": {"size_noise": -1}}, "must lie from 0"),
        ({"draws": 10}, "at least 200"),
        ({"output": "notes.nc"}, "holds no fit"),
    ],
)
def test_bad_input_is_refused_before_any_work(here, monkeypatch, options, words):
    monkeypatch.setattr("ensemble_plg.fitting.choose_workers", pytest.fail)
    (here / "notes.nc").write_text("mine")
    with pytest.raises(plg.InputError, match=words):
        plg.fit(**{"sites": plg.read_sites(STEMS, radius=NOISE), "window": WINDOW} | options)


def test_the_command_stores_what_python_gives_and_it_is_plotted_again(here, capsys, result, radii):
    pd.DataFrame({"gx": STEMS[:, 0], "gy": STEMS[:, 1], "width": 2 * radii}).to_csv("stems.csv", index=False)
    (here / "plot.wkt").write_text(WINDOW.wkt)
    command = "fit --sites stems.csv --diameter width --window plot.wkt -j 1 --draws".split()
    (here / "mine.png").write_text("mine")
    assert main([*command, "200", "-o", "mine.nc"]) == 2 and "--figure: mine.png exists" in capsys.readouterr().err
    assert main([*command, "200", "--prior", "reach=0.5,2", "size-noise=0.1"]) == 0
    assert "reach 0.5 to 2; size_noise 0.1" in capsys.readouterr().err
    assert main([*command, "600"]) == 0 and plg.format_table(result) in capsys.readouterr().out
    for stored in (plg.load("fit.nc"), xr.load_dataset("fit.nc")):
        xr.testing.assert_equal(stored, result)
        assert [ax.get_xlabel().rstrip(" ?") for ax in plg.plot_fit(stored).axes[1:]][::3] == [
            "growth spread",
            "size noise",
        ]
    assert main(["table", "fit.nc", "--format", "csv"]) == main(["plot", "fit.nc"]) == 0
    assert (here / "fit.png").exists() and (here / "figures" / "fit.png").exists()
