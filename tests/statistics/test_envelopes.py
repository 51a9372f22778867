import tracemalloc

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from scipy import stats

import ensemble_plg as plg
from ensemble_plg.statistics.envelopes import extreme_rank_length

SHARES = np.linspace(0.1, 0.9, 9)


def quantiles(packing):
    return xr.DataArray(np.quantile(packing.r, SHARES), {"share": SHARES})


def by_hand(curves):
    """The p-value of each curve, from the definition."""
    ranks = []
    for curve in curves:
        below, alike, above = (
            (curves < curve).sum(axis=0),
            (curves == curve).sum(axis=0),
            (curves > curve).sum(axis=0),
        )
        ranks.append(sorted(np.minimum(below, above) + (alike + 1) / 2))
    return np.array([np.mean([other <= own for other in ranks]) for own in ranks])


@pytest.mark.parametrize("digits", [0, 6], ids=["with ties", "without"])
def test_it_is_the_extreme_rank_length_test(digits):
    curves = np.random.default_rng(0).normal(size=(60, 8)).cumsum(axis=1).round(digits)
    p_values = by_hand(curves)
    for k, curve in enumerate(curves):
        outcome = extreme_rank_length(np.delete(curves, k, axis=0), curve, 0.1)
        assert outcome.p_value == pytest.approx(p_values[k])
        assert np.array_equal(outcome.low, curves[p_values > 0.1].min(axis=0))
        assert outcome.p_value <= 0.1 or ((outcome.low <= curve) & (curve <= outcome.high)).all()


def test_one_more_member_is_rejected_in_5_of_100_trials():
    ds = plg.simulate(
        "disk", seeds=1000 * 40, objects=20, jobs=1, initial=0, measure={"sizes": lambda p: np.sort(p.r)[::2]}
    )
    trials = ds["sizes"].values.reshape(1000, 40, -1)
    outcomes = [extreme_rank_length(curves[1:], curves[0], 0.05) for curves in trials]
    assert stats.binomtest(sum(each.p_value <= 0.05 for each in outcomes), 1000, 0.05).pvalue > 0.005
    pointwise = sum(
        np.any((curves[0] < curves[1:].min(axis=0)) | (curves[0] > curves[1:].max(axis=0))) for curves in trials
    )
    assert pointwise > 200
    assert plg.envelope(ds.isel(seed=slice(1, 40)), "sizes", trials[0, 0])["p_value"].item() == outcomes[0].p_value


@pytest.fixture(scope="module")
def ds():
    shapes = [plg.Mixture(["disk", "square"], name="two"), plg.Mixture(["star", "disk", "square"], name="three")]
    return plg.simulate(shapes, seeds=39, objects=200, jobs=1, measure=[quantiles, "cover"])


def test_each_case_is_tested_and_labels_are_followed(ds):
    observed = 3 * quantiles(plg.pack("disk", objects=200))
    result = plg.envelope(ds, "quantiles", observed)
    assert result["p_value"].dims == ("shape", "aspect") and (result["p_value"] == 1 / 40).all()
    assert (result["observed"] > result["high"]).all()
    for same in (observed.values, observed[::-1], observed.to_series()):
        xr.testing.assert_identical(plg.envelope(ds, "quantiles", same), result)
    assert plg.envelope(ds.isel(share=slice(3)), "quantiles", observed)["observed"].sizes["share"] == 3

    two = ds.sel(shape="two", aspect=1)
    by_name = plg.envelope(two, "cover", pd.Series({"square": 0.4, "disk": 0.6}))
    xr.testing.assert_identical(by_name, plg.envelope(two, "cover", [0.6, 0.4]))
    assert by_name["p_value"] > 0.05 and by_name["low"][2].isnull()


def test_the_figure_shows_it(ds):
    one, observed = ds.sel(shape="two", aspect=1), quantiles(plg.pack("disk", objects=200)) * (1 + 9 * (SHARES > 0.45))
    result, ax = plg.envelope(one, "quantiles", observed), plg.plot_envelope(one, "quantiles", observed)
    corners = ax.collections[0].get_paths()[0].vertices
    assert set(corners[:, 1]) == {*result["low"].values, *result["high"].values}
    assert 0.9 in ax.lines[-1].get_xdata() and f"p = {result['p_value']:.2g}" in ax.get_legend().get_title().get_text()
    assert [text.get_text() for text in plg.plot_envelope(one, "cover", [0.5, 0.5]).get_yticklabels()] == [
        "disk",
        "square",
    ]


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (
            lambda ds: plg.envelope(ds.isel(seed=slice(18)), "quantiles", SHARES),
            "needs at least 19 seeds, and three has 18",
        ),
        (lambda ds: plg.envelope(ds, "quantiles", SHARES, 0.99), "needs at least 99 seeds"),
        (lambda ds: plg.envelope(ds, "quantiles", [1, 2]), r"has the shape \(2,\)"),
        (
            lambda ds: plg.envelope(ds, "quantiles", xr.DataArray(SHARES, {"share": 2 * SHARES})),
            "one value for each share",
        ),
        (lambda ds: plg.envelope(ds, "quantiles", SHARES * np.nan), "no point at which"),
        (lambda ds: plg.plot_envelope(ds, "quantiles", SHARES), "one case of one run"),
    ],
)
def test_what_cannot_be_tested_is_refused(ds, ask, cause):
    with pytest.raises(plg.InputError, match=cause):
        ask(ds)


def test_rounding_does_not_rank_values_that_are_fixed():
    random = np.random.default_rng(0)
    curves = np.column_stack([2 + 1e-14 * (1 + random.random(99)), random.normal(size=99)])
    found = extreme_rank_length(curves, np.array([2.0, np.median(curves[:, 1])]), 0.05)
    assert found.p_value > 0.9 and found.low[0] == found.high[0] == 2


def test_rounded_data_and_members_that_are_all_alike_are_warned_of():
    plot = {"region": shapely.box(0, 0, 20, 10), "sites": [(2.004, 5), (10, 5), (14, 5)], "seeds": 39, "jobs": 1}
    radii = {"radii": lambda packing: packing.r}
    ds = plg.simulate("disk", growth_spread=0.1, measure=radii, **plot)
    with pytest.warns(plg.EnsembleWarning, match="at 1 point, .* round the measure"):
        plg.envelope(ds, "radii", [2.0, 2.0, 2.0])
    with pytest.warns(plg.EnsembleWarning, match="all members .* give the same values"):
        assert plg.envelope(plg.simulate("disk", measure=radii, **plot), "radii", [2.004, 2, 2])["p_value"] == 1


def test_a_sorted_series_stays_sorted_where_the_measure_has_no_labels():
    ds = plg.simulate("disk", seeds=19, objects=9, jobs=1, initial=0, measure={"s": lambda packing: np.sort(packing.r)})
    radii = pd.Series(plg.pack("disk", objects=9, seed=99, initial=0).r)
    assert np.array_equal(plg.envelope(ds, "s", radii.sort_values())["observed"].squeeze(), np.sort(radii))


def test_one_number_needs_twice_the_seeds(ds):
    one = ds.sel(shape="two", aspect=1).isel(share=0)
    with pytest.raises(plg.InputError, match="one number at the level 0.05 needs at least 39 seeds, and two has 38"):
        plg.envelope(one.isel(seed=slice(38)), "quantiles", 1e6)
    found = plg.envelope(one, "quantiles", 1e6)
    assert found["p_value"] == 0.05 and found["high"] == one["quantiles"].max()
    with pytest.warns(plg.EnsembleWarning, match="beyond all members of two, but they are too few"):
        assert plg.envelope(one.isel(seed=slice(19)), "cover", [0.999, 0.001])["p_value"] == 0.1


@pytest.mark.parametrize("measured_as", [np.float64, np.float32])
def test_the_form_of_the_observations_does_not_change_the_test(measured_as):
    plot = {"region": shapely.box(0, 0, 20, 10), "sites": [(1.8, 5), (10, 5), (14, 5)], "growth_spread": 0.1}
    ds = plg.simulate("disk", seeds=99, jobs=1, measure={"radii": lambda p: p.r.round(1).astype(measured_as)}, **plot)
    observed = np.array([1.8, 2.1, 1.9])
    (p_value,) = {
        plg.envelope(ds, "radii", form)["p_value"].item()
        for form in (observed, observed.astype(np.float32), pd.DataFrame({"radius": observed}))
    }
    assert p_value > 0.5
    with pytest.warns(plg.EnsembleWarning, match="leaves out 1 point"):
        assert plg.envelope(ds, "radii", np.ma.masked_equal([-999, 2.1, 1.9], -999))["p_value"] > 0.5


def test_species_go_by_their_names(ds):
    two = ds.sel(shape="two", aspect=1)
    assert plg.envelope(two, "cover", {"square": 0.4, "disk": 0.6})["observed"].values[:2].tolist() == [0.6, 0.4]
    names = plg.average(ds, "cover")["species_name"].sel(aspect=1, shape=["two", "three"])
    assert names.values.tolist() == [["disk", "square", ""], ["star", "disk", "square"]]
    assert plg.average(two, "cover")["species_name"].values.tolist() == ["disk", "square", ""]


def test_a_dict_goes_by_its_keys_where_the_measure_has_no_labels():
    ds = plg.simulate("disk", seeds=19, objects=3, jobs=1, initial=0, measure={"s": lambda packing: packing.r})
    assert plg.envelope(ds, "s", {2: 0.1, 0: 0.5, 1: 0.2})["observed"].squeeze().values.tolist() == [0.5, 0.2, 0.1]
    with pytest.raises(plg.InputError, match="one value for each s_dim_0"):
        plg.envelope(ds, "s", {"a": 0.5, "b": 0.2, "c": 0.1})


@pytest.mark.parametrize("origin", [0, 5e6, -1e4])
def test_the_origin_does_not_matter(origin):
    ds = plg.simulate("disk", seeds=199, objects=100, jobs=1, measure={"m": lambda p: np.median(p.r) + origin})
    values = np.sort(ds["m"].values.ravel())
    for observed, p_value in [(values[-1] + 1e-3, 0.01), (values[9:11].mean(), 0.11)]:
        assert plg.envelope(ds, "m", observed)["p_value"].item() == pytest.approx(p_value)


def test_labels_are_matched_in_linear_memory_and_far_from_the_origin():
    places, rng = 5e6 + np.arange(30_000) * 1e-3, np.random.default_rng(0)
    curves = xr.DataArray(rng.normal(size=(19, len(places))), {"seed": range(19), "y": places}, name="m")
    observed = xr.DataArray(rng.normal(size=len(places)), {"y": places})
    tracemalloc.start()
    result = plg.envelope(curves, None, observed[::-1])
    peak, _ = tracemalloc.get_traced_memory()[1], tracemalloc.stop()
    assert peak < 30 * curves.nbytes and np.array_equal(result["observed"], observed)


def test_labels_that_cannot_be_used_get_a_warning():
    ds = plg.simulate("disk", seeds=19, objects=100, jobs=1, measure={"m": lambda p: p.r[-2:]})
    with pytest.warns(plg.EnsembleWarning, match="m has no labels.*their order decides"):
        plg.envelope(ds, "m", pd.Series({"oak": 0.01, "ash": 0.02}))
