"""Everything that shows an exponent shows the one verdict on it."""

import warnings

import numpy as np
import pytest
from matplotlib.text import Text

import ensemble_plg as plg
from ensemble_plg.cli import main

from ..helpers import synthetic
from ..plots.test_plots import PLOTS

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")


@pytest.fixture(scope="module")
def crowded_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("crowded") / "crowded.nc"
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):
        plg.simulate(["disk", "square"], seeds=3, objects=60_000, seed_rate=1e4, jobs=1, output=path)
    return path


@pytest.fixture
def crowded(crowded_file):
    return plg.load(crowded_file)


@pytest.mark.parametrize(
    "estimate",
    [
        plg.exponents,
        lambda ds: plg.direct_alpha(ds, (1e-3, 1e-2)),
        lambda ds: plg.compare(ds, "disk", "square"),
        lambda ds: plg.bootstrap(ds[["phi"]], lambda sample: plg.exponents(sample)["alpha"], 3),
        lambda ds: plg.bootstrap(ds["phi"], lambda sample: sample.mean(), 3),
    ],
)
def test_a_crowded_start_is_doubted_by_every_estimate(crowded, estimate):
    with pytest.warns(plg.EnsembleWarning, match="cannot be trusted for disk.*about 300,000 objects"):
        assert not estimate(crowded)["trusted"].any()


def test_the_commands_mark_it(crowded, crowded_file, capsys):
    direct = plg.direct_alpha(crowded).sel(shape="disk").squeeze()
    assert direct["alpha_err"].isnull() and f"{direct['alpha']:.2f} ?" in plg.format_table(crowded, direct=True)
    assert main(["compare", str(crowded_file), "disk", "square"]) == 0
    printed = capsys.readouterr().out
    assert printed.splitlines()[0].endswith(" ?") and "nan" not in printed


@pytest.mark.parametrize("plot", [*PLOTS, plg.plot_dimensions, plg.plot_phi_over_time, plg.plot_spread])
def test_a_figure_carries_its_own_doubt(crowded, plot):
    texts = [text.get_text() for text in plot(crowded).figure.findobj(Text)]
    assert any("?: not to be trusted; needs about 300,000 objects" in text for text in texts)


def test_the_bootstrap_doubts_only_the_runs_that_are_in_doubt(crowded_file, small_file):
    ds = plg.load([crowded_file, small_file])[["phi"]].sel(shape="disk", aspect=1)
    assert plg.bootstrap(ds, lambda sample: plg.exponents(sample)["alpha"], 3)["trusted"].values.tolist() == [
        False,
        True,
    ]


def test_two_seeds_that_agree_by_chance_need_seeds_and_not_objects():
    ds = plg.simulate("disk", seeds=30, objects=20_000, jobs=1)[["phi", "perimeter"]].squeeze()
    betas = plg.exponents(ds.rename(seed="member"), "limit")["beta"].values
    closest = np.diff(np.sort(betas)).argmin()
    pair = ds.isel(seed=np.argsort(betas)[closest : closest + 2])
    with pytest.warns(plg.EnsembleWarning, match="agree by chance.*more seeds"):
        fit = plg.exponents(pair, "limit")
    assert not fit["trusted"] and not fit["objects_needed"] and plg.exponents(ds, "limit")["trusted"]
    table = plg.format_table(pair)
    assert "raise --seeds" in table and "raise --objects to" not in table


def test_running_to_a_precision_says_when_the_error_cannot_be_trusted(monkeypatch):
    monkeypatch.setattr("ensemble_plg.statistics.limit._DOUBT", 100)  # in place of thousands of seeds
    with pytest.warns(plg.EnsembleWarning, match="disk has an error of .* cannot be trusted.*raise --objects to"):
        plg.simulate("disk", objects=10_000, precision=1e-3, method="limit", jobs=1)


@pytest.mark.parametrize(("every", "has_error"), [(50, True), (2, False)])
def test_resamples_that_fail_are_counted(small, every, has_error):
    calls = iter(range(1, 1000))

    def statistic(sample):
        return np.nan if next(calls) % every == 0 else float(sample.mean())

    with pytest.warns(plg.EnsembleWarning, match=f"failed.* in {100 // every} of 100 resamples"):
        result = plg.bootstrap(small["phi"].isel(shape=0, aspect=0, n=-1), statistic, 100)
    assert result["failed"] == 100 // every and result["err"].notnull() == has_error


def test_a_slow_start_is_doubted_by_the_slope_and_the_sizes_too():
    ds = plg.simulate(["disk", "star"], seeds=5, objects=20_000, initial=1000, initial_size=0.001, jobs=1)
    for result in (plg.exponents(ds), plg.direct_alpha(ds, (2e-3, 1e-2)), plg.compare(ds, "disk", "star")):
        assert not result["trusted"].any()
    assert "not to be trusted" in plg.plot_phi(ds).get_title()


@pytest.mark.parametrize(
    ("shape", "rule", "objects", "way_out"),
    [
        ("rectangle", 2, 10**7, "quote the slope"),
        ("ellipse", 2, 10**5, "raise --objects to 1,000,000"),
        ("ellipse", 2, 10**6, None),
        ("disk", 2, 10**5, None),
        ("rectangle", 1, 10**5, None),
    ],
)
def test_the_limit_of_objects_that_turn_is_doubted(shape, rule, objects, way_out):
    ds = synthetic(0.3, seeds=20, objects=objects).assign(member_orientation=rule)
    ds = ds.expand_dims(shape=[shape], aspect=[1.0 if shape == "disk" else 3.0])
    ds["perimeter"] = np.sqrt(ds["phi"] * ds["n"])
    with warnings.catch_warnings(record=True, action="always") as given:
        assert plg.exponents(ds, "limit")["trusted"].item() == (way_out is None)
    assert any("the limit cannot be trusted" in str(each.message) for each in given) == bool(way_out)
    assert plg.exponents(ds)["trusted"].item()
    assert (way_out or "Quote alpha limit") in plg.format_table(ds)


@pytest.mark.parametrize("objects", [100, 999])
def test_a_slope_whose_drift_cannot_be_checked_is_not_trusted(objects):
    ds = plg.simulate("square", objects=objects, seeds=200, jobs=1)
    with pytest.warns(plg.EnsembleWarning):
        fit = plg.exponents(ds).squeeze()
    assert 2.6341 - fit["alpha"] > 4 * fit["alpha_err"]
    assert not fit["trusted"] and fit["objects_needed"] > 1000
