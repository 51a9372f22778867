import warnings

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.model import Model
from ensemble_plg.model.crowded_start import objects_to_forget
from ensemble_plg.model.summary_axes import stored_n

from ..helpers import ROOT, USUAL_SETTINGS

pytestmark = pytest.mark.filterwarnings("error")

# From 64 packings of 10^7 disks; its error is under a tenth of any here.
LONG_RUN_BETA = 0.277696


@pytest.fixture(scope="module")
def disks():
    return plg.simulate("disk", seeds=1000, objects=10_000, jobs=1)[["phi", "perimeter"]].squeeze()


def in_ensembles(ds, seeds):
    split = ds.coarsen(seed=seeds).construct(seed=("ensemble", "member")).drop_vars("seed").rename(member="seed")
    return plg.exponents(split, "limit")


def test_the_limit_removes_the_bias_and_shrinks_the_error(disks):
    with pytest.warns(plg.EnsembleWarning, match="the slope cannot be trusted"):
        plain = plg.exponents(disks)
    with pytest.warns(plg.EnsembleWarning, match="cannot be trusted for disk"):  # so many seeds outrun these packings
        limit = plg.exponents(disks.sel(n=slice(4000)), "limit")
    assert not limit["trusted"] and limit["objects_needed"] > 4000
    fits = in_ensembles(disks, 50)
    assert plain["beta"] - LONG_RUN_BETA > 6 * plain["beta_err"]
    assert abs(fits["beta"].mean() - LONG_RUN_BETA) < 4 * stats.sem(fits["beta"])
    assert fits["beta_err"].mean() / np.sqrt(20) < plain["beta_err"] / 1.5 and fits["trusted"].all()


@pytest.mark.parametrize("seeds", [5, 50])
def test_intervals_cover_the_long_run_value(disks, seeds):
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):  # a few seeds may agree by chance
        fits = in_ensembles(disks, seeds)
    held = (fits["beta_low"] < LONG_RUN_BETA) & (LONG_RUN_BETA < fits["beta_high"])
    assert stats.binomtest(int(held.sum()), held.size, 0.95).pvalue > 0.005
    stated, found = np.sqrt((fits["beta_err"] ** 2).mean()), np.sqrt(((fits["beta"] - LONG_RUN_BETA) ** 2).mean())
    assert abs(np.log(found / stated)) < 3 / np.sqrt(2 * held.size)


@pytest.mark.parametrize(("shape", "aspect"), [("square", 1), ("cross", 3)])
def test_sides_that_lie_flush_do_not_bias_it(shape, aspect):
    ds = plg.simulate(shape, aspect, 40, 100_000, orientation="aligned", jobs=1).squeeze()
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):  # it may drift, by chance
        plain = plg.exponents(ds)
    limit = plg.exponents(ds, "limit")
    assert limit["trusted"] and abs(limit["beta"] - plain["beta"]) < 2 * plain["beta_err"]


def test_a_correction_of_the_assumed_power_drops_out():
    n, beta = stored_n(10**5).astype(float), 0.2
    memory = n ** -(1 - beta / 2)
    curves = {"phi": n**-beta * np.exp(-3 * memory), "perimeter": n ** ((1 - beta) / 2) * np.exp(0.5 * memory)}
    ds = xr.Dataset({name: (("seed", "n"), [values]) for name, values in curves.items()}, {"n": n}).assign(
        USUAL_SETTINGS
    )
    with pytest.warns(plg.EnsembleWarning, match="one seed"):
        plain, limit = plg.exponents(ds), plg.exponents(ds, "limit")
    assert abs(limit["beta"] - beta) < 1e-3 * abs(plain["beta"] - beta)


@pytest.mark.parametrize("start", [{"initial": 1000, "initial_size": 0.005}, {"seed_rate": 1e4}], ids=str)
def test_a_slow_start_is_told_how_many_objects_it_needs(start):
    with pytest.warns(
        plg.EnsembleWarning, match="cannot be trusted for disk.*needs about [0-9,]{7,} objects|give no alpha"
    ):
        ds = plg.simulate("disk", seeds=5, objects=30_000, jobs=1, **start)
        fit, table = plg.exponents(ds, "limit").squeeze(), plg.format_table(ds)
        plain = plg.exponents(ds).squeeze()
    assert fit["alpha"].isnull() and not fit["trusted"] and fit["objects_needed"] > 200_000
    assert " ? " in table.splitlines()[2] and f"it needs about {fit['objects_needed']:,.0f} objects." in table
    assert "seed_rate" not in start or fit["objects_needed"] == objects_to_forget(Model(**start))
    assert plain["alpha_err"].isnull() == ("seed_rate" in start) and plain["beta_err"] > 0


def test_so_it_is_where_the_perimeter_is_left_out():
    ds = plg.simulate(
        "square", seeds=5, objects=30_000, jobs=1, orientation="aligned", initial=1000, initial_size=0.005
    )
    with pytest.warns(plg.EnsembleWarning, match="cannot be trusted for square"):
        fit = plg.exponents(ds, "limit").squeeze()
    assert fit["alpha"].isnull() and fit["objects_needed"] > 200_000


def test_packings_that_are_too_short_or_lack_the_perimeter_say_so(small, disks):
    with pytest.raises(plg.TooShortError, match="the limit needs packings of at least 4,000 objects"):
        plg.exponents(small, "limit")
    with pytest.raises(plg.InputError, match="needs the variable perimeter"):
        plg.exponents(disks["phi"], "limit")
    with pytest.warns(plg.EnsembleWarning, match="too short for a limit"):
        assert "limit" not in plg.format_table(small).splitlines()[0]


def test_it_serves_the_comparison_the_bootstrap_the_precision_and_the_commands(here, disks, capsys):
    some = disks.isel(seed=slice(20))
    result = plg.bootstrap(some, lambda ds: plg.exponents(ds, "limit")["alpha"], 100)
    assert float(result["err"]) == pytest.approx(float(plg.exponents(some, "limit")["alpha_err"]), rel=4 / np.sqrt(200))

    assert main("run --shapes disk star --objects 1e4 --precision 2e-4 --method limit -j 1".split()) == 0
    ds = plg.load("ensemble.nc")
    fits = plg.exponents(ds, "limit")
    with pytest.warns(plg.EnsembleWarning, match="the slope cannot be trusted"):
        plain = plg.exponents(ds)
    assert fits["alpha_err"].max() <= 2e-4 < plain["alpha_err"].min()
    assert plg.format_table(ds, method="limit") in capsys.readouterr().out
    assert plg.compare(ds, "star", "disk", method="limit")["difference"] == fits["alpha"].diff("shape").item()
    assert plg.plot_alpha(ds, method="limit").containers[0].lines[0].get_ydata()[0] == fits["alpha"][0, 0]
    band = plg.plot_local_slopes(ds).child_axes[0].patches[0].get_bbox()
    assert (band.y0 + band.y1) / 2 == pytest.approx(fits["beta"][0, 0].item())


def test_the_readmes_table_fits_120_columns():
    table = (ROOT / "README.md").read_text(encoding="utf-8").split("```text\nshape")[1].split("```")[0]
    assert "alpha limit" in table and max(map(len, table.splitlines())) <= 120
