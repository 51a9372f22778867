import numpy as np
import pytest
import xarray as xr
from scipy import stats

import ensemble_plg as plg

from ..helpers import USUAL_SETTINGS, synthetic

# These are tests of the arithmetic, mostly on packings too short for a limit. test_trust.py has the verdicts.
pytestmark = pytest.mark.filterwarnings("error", "ignore:the slope cannot be trusted")


@pytest.mark.parametrize("method", ["weighted", "least_squares", "paper"])
def test_a_known_exponent_is_recovered_without_a_drift_mark(method):
    fit = plg.exponents(synthetic(0.25, 200), method)
    assert abs(fit["beta"] - 0.25) < 4 * fit["beta_err"] < 0.002
    assert float(fit["alpha"]) == pytest.approx(1 + 2 / (1 + float(fit["beta"])))
    assert not fit["drift_significant"]


def test_a_correction_to_scaling_is_measured_and_marked():
    ds = synthetic(0.25, 200, correction=0.5)
    fit, table = plg.exponents(ds), plg.format_table(ds, columns=["alpha", "drift"])
    # The local slope exceeds β by correction / 2√n, here averaged evenly in n over each decade.
    excess = [0.5 * (high**0.5 - (high / 10) ** 0.5) / (0.9 * high) for high in (1e5, 1e4)]
    assert abs(fit["beta"] - 0.25 - excess[0]) < 4 * fit["beta_err"]
    assert abs(fit["drift"] - (excess[0] - excess[1])) < 4 * fit["drift_err"]
    assert fit["drift_significant"] and not fit["trusted"] and fit["objects_needed"] > 1e5
    assert table.splitlines()[2].split()[1::2] == ["?", "*"]


def test_an_exact_power_law_has_no_drift():
    ds = synthetic(0.2, 3)
    fit = plg.exponents(ds.assign(phi=ds["n"] ** -0.2 * (1 + ds["seed"])))
    assert float(fit["beta"]) == pytest.approx(0.2, abs=1e-13)
    assert not fit["drift_significant"]


def test_local_slopes_are_regressions_seed_by_seed():
    ds = synthetic(0.25, 7, correction=1)
    part = np.log(ds["phi"].sel(n=slice(100, 10_000)))
    slopes = [-stats.linregress(np.log(part["n"]), row).slope for row in part]
    local = plg.local_slopes(ds, width=2)
    assert local["n1"][-1] == 1000
    assert [local[name].sel(n1=100).item() for name in ("beta", "beta_err")] == pytest.approx(
        [np.mean(slopes), stats.sem(slopes)]
    )
    fit = plg.exponents(ds, "least-squares", fit_range=(100, 1e4), confidence=0.9)
    assert (fit["beta_low"].item(), fit["beta_high"].item()) == pytest.approx(
        stats.ttest_1samp(slopes, 0).confidence_interval(0.9)
    )


@pytest.mark.parametrize("seeds", [5, 20])
def test_intervals_cover_and_would_not_if_errors_were_halved_or_doubled(seeds):
    ensembles = 250
    ds = plg.simulate("rectangle", 5, ensembles * seeds, 1000, jobs=1)[["phi"]].squeeze(drop=True)
    pooled = plg.exponents(ds)["alpha"]  # they are biased, so they are held against this very slope
    # Ensembles stand in for aspects, so that one call fits them all.
    split = xr.Dataset(
        {"phi": (("aspect", "seed", "n"), ds["phi"].values.reshape(ensembles, seeds, -1))}, {"n": ds["n"]}
    )
    fits = plg.exponents(split.assign(USUAL_SETTINGS))
    miss = abs(fits["alpha"] - pooled)

    def is_consistent(held):
        return stats.binomtest(int(held.sum()), ensembles, 0.95).pvalue > 0.005

    reach = (fits["alpha_high"] - fits["alpha_low"]) / 2
    assert is_consistent((fits["alpha_low"] < pooled) & (pooled < fits["alpha_high"]))
    assert is_consistent(miss < stats.t.ppf(0.975, seeds - 1) * fits["alpha_err"])
    assert not is_consistent(miss < reach / 2)
    assert not is_consistent(miss < reach * 2)


def test_one_seed_has_no_errors_but_by_the_papers_method(small):
    for estimator, name in [(plg.exponents, "beta"), (plg.mean_phi, "phi"), (plg.local_slopes, "beta")]:
        with pytest.warns(plg.EnsembleWarning, match="NaN with one seed"):
            result = estimator(small.sel(shape="disk", aspect=1, seed=0))
        assert result[name].notnull().all() and result[f"{name}_err"].isnull().all()
    assert plg.exponents(small.sel(shape="disk", aspect=1, seed=0), "paper")["beta_err"] > 0


@pytest.mark.parametrize("estimator", [plg.exponents, plg.mean_phi, plg.local_slopes, plg.size_distribution])
def test_missing_members_count_for_nothing(small, estimator):
    holed = estimator(small.where((small["shape"] != "cross") | (small["seed"] % 2 == 0)))
    xr.testing.assert_identical(holed.sel(shape="cross"), estimator(small.sel(shape="cross", seed=[0, 2, 4])))
    xr.testing.assert_identical(holed.sel(shape="disk"), estimator(small.sel(shape="disk")))
    assert holed["seeds"].values.tolist() == [[6, 0], [6, 6], [3, 3]]


def test_any_selection_and_plain_xarray_work(small, small_file):
    whole = plg.exponents(small)
    with xr.open_dataset(small_file) as plain:
        xr.testing.assert_identical(plg.exponents(plain), whole)
    turned = plg.exponents(small[["phi", "perimeter"]].transpose().isel(n=slice(None, None, -1)))
    xr.testing.assert_allclose(turned.transpose(*whole.dims), whole)
    xr.testing.assert_allclose(plg.exponents(small["phi"])["alpha"], whole["alpha"])
    assert plg.exponents(small.sel(n=slice(1e3)))["fit_end"].max() == 1000
    assert plg.mean_phi(small.sel(n=100))["phi"].dims == ("shape", "aspect")
    assert plg.mean_phi(small.sel(shape="disk", aspect=3))["phi"].isnull().all()


def test_a_run_too_short_is_told_the_length_it_needs(small):
    with pytest.raises(plg.TooShortError, match="at least 100 objects"):
        plg.exponents(small.sel(n=slice(50)))
    with pytest.raises(plg.TooShortError, match="at least 10,000 objects"):
        plg.local_slopes(small, width=3)
    no_drift = pytest.warns(plg.EnsembleWarning, match="drift of beta needs packings of at least 1,000")
    with pytest.warns(plg.EnsembleWarning, match="needs about 4,000 objects"), no_drift:
        assert plg.exponents(small.sel(n=slice(500)))["drift"].isnull().all()


def test_a_seed_that_appears_twice_is_refused(small):
    with pytest.raises(plg.InputError, match="appears twice"):
        plg.exponents(small.isel(seed=[0, 1, 1]))


def test_comparing_is_welchs_test(small):
    first, second = small.sel(shape="cross", aspect=3), small.sel(shape="rectangle", aspect=3, seed=slice(3))
    fits = [plg.exponents(each) for each in (first, second)]
    summaries = [[float(value) for value in (fit.alpha, fit.alpha_err * fit.seeds**0.5, fit.seeds)] for fit in fits]
    expected, result = (
        stats.ttest_ind_from_stats(*summaries[0], *summaries[1], equal_var=False),
        plg.compare(first, second),
    )
    assert (float(result["t"]), float(result["p_value"])) == pytest.approx(tuple(expected))
    assert plg.compare(small, "square", "disc")["difference"] > 0
    with pytest.raises(plg.InputError, match="share packings"):
        plg.compare(small, "square", ("rectangle", 1))


def test_the_bootstrap_of_a_mean_gives_its_standard_error(small):
    ds = small[["phi"]].isel(n=[-1]).where((small["shape"] != "cross") | (small["seed"] < 3))

    def statistic(ds):
        return ds["phi"].mean("seed")

    resamples = 500
    result, expected = plg.bootstrap(ds, statistic, resamples), plg.mean_phi(ds)
    np.testing.assert_allclose(
        result["err"].transpose(*expected["phi"].dims), expected["phi_err"], rtol=4 / np.sqrt(2 * resamples)
    )
    xr.testing.assert_identical(plg.bootstrap(ds, statistic, 5, seed=1), plg.bootstrap(ds, statistic, 5, seed=1))


def test_the_bootstrap_takes_a_statistic_across_cases(small):
    def gap(ds):
        alpha = plg.exponents(ds)["alpha"]
        return float(alpha.sel(shape="cross") - alpha.sel(shape="rectangle"))

    ds, resamples = small[["phi"]].sel(aspect=3), 60
    expected = float(plg.compare(ds, "cross", "rectangle")["difference_err"])
    assert float(plg.bootstrap(ds, gap, resamples)["err"]) == pytest.approx(expected, rel=4 / np.sqrt(2 * resamples))


def test_the_bootstrap_of_one_case_does_not_feel_the_others():
    disks = plg.simulate("disk", seeds=30, objects=100, jobs=1)[["phi"]].isel(n=[-1])
    stars = disks.assign_coords(shape=["star"])

    def of_disks(ds):
        return float(ds["phi"].sel(shape="disk").mean())

    for count in (1, 2):
        both = xr.concat([disks, stars.isel(seed=slice(count))], "shape", join="outer")
        result = plg.bootstrap(both, of_disks, 400)
        assert float(result["err"]) == pytest.approx(plg.mean_phi(disks)["phi_err"].item(), rel=4 / np.sqrt(800))
        assert float((result["high"] - result["value"]) / result["err"]) == pytest.approx(stats.t.ppf(0.975, 29))
    result = plg.bootstrap(both, lambda ds: float(ds["phi"].mean("seed").diff("shape").item()), 20)
    assert float((result["high"] - result["value"]) / result["err"]) == pytest.approx(stats.t.ppf(0.975, 1))


@pytest.mark.parametrize("kept", [8, 12])
def test_the_bootstrap_redraws_kept_objects(kept):
    ds = plg.simulate("disk", seeds=12, objects=100, jobs=1, keep_objects=kept)[["phi", "object_r"]].squeeze()
    result = plg.bootstrap(ds, lambda ds: ds["object_r"].mean(), 400)
    assert float(result["err"]) == pytest.approx(stats.sem(ds["object_r"].mean("object")), rel=4 / np.sqrt(800))
    assert float((result["high"] - result["value"]) / result["err"]) == pytest.approx(stats.t.ppf(0.975, kept - 1))
    if kept == 12:  # area and pore add up to 1 only if the two are drawn together
        whole = plg.bootstrap(ds, lambda ds: ds["phi"][:, -1].mean() + np.pi * (ds["object_r"] ** 2).sum() / 12, 20)
        assert whole["err"] < 1e-14
