import numpy as np
import pytest
from scipy import stats

import ensemble_plg as plg
from ensemble_plg.statistics.precision import Precision

from ..helpers import assert_same_members

REQUEST = {"shapes": ["disk", "rectangle"], "aspects": 100, "objects": 2000, "precision": 1.2e-3}


def test_each_case_gets_the_seeds_it_needs_whatever_the_jobs(here):
    ds = plg.simulate(**REQUEST, jobs=1)
    fits = plg.exponents(ds)
    assert fits["alpha_err"].max() <= 1.2e-3
    assert fits["seeds"].sel(shape="rectangle", aspect=100) == 20 < fits["seeds"].sel(shape="disk", aspect=1)
    assert_same_members(plg.simulate(**REQUEST, jobs=2), ds)
    plg.simulate("disk", seeds=27, objects=2000, jobs=1, output="e.nc")
    assert_same_members(plg.simulate(**REQUEST, jobs=1, output="e.nc"), ds)
    for shard in (1, 2):
        plg.simulate(**REQUEST, jobs=1, shard=(shard, 2), output=f"{shard}.nc")
    assert_same_members(plg.merge(["1.nc", "2.nc"]), ds)


def test_the_greatest_number_of_seeds_ends_it_with_a_warning():
    with pytest.warns(plg.EnsembleWarning, match="disk stopped at 25 seeds"):
        assert plg.simulate(**REQUEST, max_seeds=25, jobs=1).sizes["seed"] == 25


@pytest.mark.parametrize("seeds_that_would_do", [15, 30, 200])
def test_stopping_keeps_the_coverage(seeds_that_would_do):
    rule, trials, held = Precision(seeds_that_would_do**-0.5, most=800), 2000, 0
    for draws in np.random.default_rng(0).normal(size=(trials, 800)):

        def error(count, draws=draws):
            return draws[:count].std(ddof=1) / np.sqrt(count)

        count = rule.seeds_needed(error)
        assert error(count) <= rule.target
        held += abs(draws[:count].mean()) < stats.t.ppf(0.975, count - 1) * error(count)
    assert abs(held / trials - 0.95) < 3 * np.sqrt(0.95 * 0.05 / trials)
