import numba
import numpy as np

from ensemble_plg.engine.machine.elementary import exp, log
from ensemble_plg.engine.machine.lanes import least, spread


@numba.njit
def both(values, powers):
    return [(log(x), least(log(spread(x))), exp(y), least(exp(spread(y)))) for x, y in zip(values, powers)]  # noqa: B905


def test_log_and_exp_are_right_to_rounding_alone_and_in_lanes():
    rng = np.random.default_rng(0)
    powers = np.concatenate([rng.uniform(-600, 600, 2000), rng.normal(size=2000), 1e-9 * rng.normal(size=99)])
    values = np.exp(powers)
    found = np.array(both(values, powers)).T
    np.testing.assert_allclose(found[0], np.log(values), rtol=5e-16)
    np.testing.assert_allclose(found[2], values, rtol=5e-16)
    assert np.array_equal(found[0::2], found[1::2])
