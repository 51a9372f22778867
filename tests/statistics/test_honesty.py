"""Errors and marks where features meet: one's own dimensions, unlike starts, obstacles, and cut selections."""

import warnings

import numpy as np
import pytest
import shapely
import xarray as xr
from scipy import stats

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.tables.comparisons import format_comparison

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")

RESAMPLES = 400
CHANCE = 4 / np.sqrt(2 * RESAMPLES)  # of a bootstrap's error, relative
STARS_ALPHA = 2.6496615  # from 64 packings of 10^7; its error is under a tenth of any here


@pytest.fixture(scope="module")
def curves():
    """Most of their scatter is shared along k."""
    rng = np.random.default_rng(0)
    return xr.DataArray(rng.normal(size=(50, 1)) + 0.1 * rng.normal(size=(50, 30)), dims=("seed", "k"))


@pytest.mark.parametrize("dim", ["k", "n", "run", "species", "t"])
@pytest.mark.parametrize("name", [None, "S"])
def test_the_bootstrap_keeps_a_seed_whole_whatever_its_dimensions_are_called(curves, dim, name):
    result = plg.bootstrap(curves.rename(k=dim).rename(name), lambda sample: sample.mean(), RESAMPLES)
    assert float(result["err"]) == pytest.approx(stats.sem(curves.mean("k")), rel=CHANCE)


@pytest.mark.parametrize("dim", ["seed_rate", "k"])
def test_a_value_with_fewer_seeds_than_the_rest_gets_the_interval_of_its_own(curves, dim):
    uneven = curves.isel(k=[0, 1], seed=slice(40)).rename(k=dim).rename("m")
    uneven[5:, 1] = np.nan
    result, expected = plg.bootstrap(uneven, lambda sample: sample.mean("seed"), RESAMPLES), plg.average(uneven)
    np.testing.assert_allclose(result["high"] - result["low"], expected["high"] - expected["low"], rtol=CHANCE)


def test_it_draws_variables_of_unlike_dimensions_together(curves):
    ds = xr.Dataset({"z": curves.mean("k"), "S": curves.rename(k="q")})
    assert plg.bootstrap(ds, lambda sample: sample["S"].mean() - sample["z"].mean(), 20)["err"] < 1e-15
    result = plg.bootstrap(ds, lambda sample: sample["S"].mean("seed"), RESAMPLES)
    np.testing.assert_allclose(result["err"], stats.sem(curves), rtol=CHANCE)


def test_a_variable_without_shapes_ties_the_shapes_together(small):
    ds = small[["phi"]].sel(aspect=1, n=[100])
    ds["total"] = ds["phi"].sum(["shape", "n"])
    assert plg.bootstrap(ds, lambda sample: sample["phi"].sum() - sample["total"].sum(), 20)["err"] < 1e-14


@pytest.mark.parametrize(
    ("other", "are_one"), [({"objects": 300}, True), ({"initial": 4}, True), ({"initial": 3}, False)]
)
def test_runs_are_drawn_apart_only_if_their_packings_differ(here, other, are_one):
    for name, options in {"a.nc": {}, "b.nc": other}.items():
        plg.simulate("disk", seeds=12, jobs=1, output=name, **{"objects": 200} | options)
    ds = plg.load(["a.nc", "b.nc"]).sel(n=[100])
    result = plg.bootstrap(ds, lambda sample: sample["phi"].mean("seed").diff("run").item(), RESAMPLES // 4)
    apart = np.hypot(*stats.sem(ds["phi"].squeeze().transpose("seed", "run")))
    assert float(result["err"]) == (0 if are_one else pytest.approx(apart, rel=2 * CHANCE))


def test_a_drifting_slope_certifies_no_difference():
    usual, crowded = (
        plg.simulate("disk", seeds=50, objects=30_000, jobs=1, **start)
        for start in ({}, {"initial": 50, "initial_size": 0.04})
    )
    result = plg.compare(usual, crowded)
    assert result["p_value"] < 1e-6 and not result["trusted"]
    assert not plg.bootstrap(crowded, lambda sample: plg.exponents(sample)["alpha"], 3)["trusted"].any()
    rows = plg.format_table(xr.concat([usual, crowded], "run")).splitlines()[2:4]
    assert ["?" in row for row in rows] == [False, True]


def test_nor_do_two_biases_that_are_each_too_small_to_doubt():
    pool = plg.simulate("star", seeds=1200, objects=10_000, jobs=1)[["phi", "perimeter"]].squeeze()
    split = pool.coarsen(seed=6).construct(seed=("ensemble", "member")).drop_vars("seed").rename(member="seed")
    slope, limit = plg.exponents(split), plg.exponents(split, "limit")
    by_gap = np.argsort((slope["alpha"] - limit["alpha"]).values / slope["alpha_err"].values)
    trusted = by_gap[slope["trusted"].values[by_gap]]
    first, second = split.isel(ensemble=trusted[:20]), split.isel(ensemble=trusted[-20:])
    result, of_limits = plg.compare(first, second), plg.compare(first, second, method="limit")
    doubted = result.isel(ensemble=result["may_be_drift"].values)
    assert doubted.sizes["ensemble"] and (doubted["p_value"] < 0.05).all() and not doubted["trusted"].any()
    assert "compare with the method limit" in format_comparison(doubted.isel(ensemble=0))
    assert not of_limits["may_be_drift"].any()


def with_posts(count):
    centres = np.random.default_rng(count).uniform(0.5, 9.5, (count, 2))
    return shapely.box(0, 0, 10, 10) - shapely.union_all(shapely.buffer(shapely.points(centres), 0.05, quad_segs=4))


def test_the_limit_holds_among_obstacles():
    ds = plg.simulate("star", seeds=200, objects=30_000, region=with_posts(30), jobs=1).load()
    fits = xr.concat([plg.exponents(ds.isel(seed=slice(k, k + 40)), "limit") for k in range(0, 200, 40)], "ensemble")
    assert fits["trusted"].sum() >= 4
    assert abs(fits["alpha"].mean() - STARS_ALPHA) < 3 * fits["alpha_err"].mean() / np.sqrt(5)
    assert not plg.exponents(ds, "limit")["trusted"]  # so many seeds outrun these packings
    with pytest.warns(plg.EnsembleWarning, match="not known: region_corners"):
        alone = plg.exponents(ds.drop_vars("region_corners").isel(seed=slice(40)), "limit")
    assert alone["alpha"] == fits["alpha"][0]


@pytest.fixture(scope="module")
def mixed():
    return plg.simulate(plg.Mixture(["disk", "square"]), seeds=3, objects=2000, jobs=1)


@pytest.mark.parametrize(
    "of_whole_packings",
    [plg.size_distribution, plg.ground_shares, plg.insertion_probability, plg.direct_alpha, plg.plot_sizes],
)
def test_what_is_of_whole_packings_says_so_when_n_is_cut(mixed, of_whole_packings):
    for cut in (mixed.sel(n=slice(398)), mixed.sel(n=slice(398, None)), mixed.sel(n=398)):
        with pytest.warns(plg.EnsembleWarning, match="whole packings of 2,000 objects, whichever n is selected"):
            of_whole_packings(cut)
    with warnings.catch_warnings(record=True, action="always") as given:
        of_whole_packings(mixed)
    assert not any("whichever" in str(each.message) for each in given)


def test_so_does_a_member_that_is_packed_again(mixed):
    with pytest.warns(plg.EnsembleWarning, match="2,000 objects of the member, whichever n is selected"):
        plg.packing_from(mixed.sel(n=slice(398)))


def test_a_packing_of_finite_speed_says_when_later_objects_are_missing(here, capsys):
    packing = plg.pack("disk", objects=400, seed_rate=1e5)
    growing = np.count_nonzero(packing.born + packing.r / np.maximum(packing.speed, 1e-300) > packing.born[-1]) - 4
    with warnings.catch_warnings(action="always"):
        assert main("export disk --objects 400 --seed-rate 1e5".split()) == 0
    assert f"{growing} of these 400 objects were still growing" in capsys.readouterr().err
    with pytest.warns(plg.EnsembleWarning, match="objects born after .* too little cover"):
        packing.sizes_at(2 * packing.born[-1])
    with warnings.catch_warnings(action="error"):
        packing.sizes_at(packing.born[-1])
        plg.pack("disk", objects=2000, seed_rate=1).to_dataframe()


def test_figures_and_variables_of_a_region_say_what_they_are_of(mixed):
    ds = plg.simulate("disk", seeds=3, objects=500, region=shapely.box(0, 0, 30, 20), jobs=1)
    title = " ".join(plg.plot_sizes(ds).get_title().split())
    assert "root of the region's area" in title and "starting" not in title
    assert "and the walls" in ds["perimeter"].long_name
    assert "region's area" in ds["r"].long_name and "region's area" in plg.size_distribution(ds)["r"].long_name
    assert "last tenth" in plg.plot_ground_shares(mixed).get_legend().get_title().get_text()
