"""A short packing in one call is the driver's own, and a remembered packer forgets its last packing."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ensemble_plg as plg
from ensemble_plg.engine.instant import short
from ensemble_plg.engine.packers import packer_for
from ensemble_plg.model import Model
from ensemble_plg.shapes import make_case, make_cases

MODELS = [
    Model(),
    Model(initial=0),
    Model(orientation="aligned", initial=9, initial_size=0.05),
    Model(largest_size=0.02),
]


def same(ours, theirs):
    return all(
        a.keys() == b.keys() and all(np.array_equal(a[k], b[k]) for k in a) for a, b in zip(ours, theirs, strict=True)
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("case", [*make_cases()[::3], make_case(plg.Mixture(["disk", ("rectangle", 4)]))], ids=str)
def test_one_call_gives_the_bits_of_many(case, model):
    driver = packer_for(case, model)
    at_once = short.ShortPacker(driver.plane)
    # The seeds take one to five words of NumPy's entropy.
    for objects, seed in [(9, 0), (300, 1), (301, 2**32), (1000, 2**63 - 1), (16384, 7), (50, 2**130)]:
        for keep in (True, False):
            assert same(at_once.pack(seed, objects, keep), driver.step_by_step(seed, objects, keep, int))


def test_what_runs_short_is_left_to_the_driver():
    driver = packer_for(make_case("square"), Model())
    at_once = short.ShortPacker(driver.plane)
    at_once.workspace.usage["free_chunks"] = 0
    assert at_once.pack(0, 5000, True) is None


def test_a_start_that_jams_at_first_is_tried_again():
    driver = packer_for(make_case("disk"), Model(initial=12))
    at_once = short.ShortPacker(driver.plane)
    assert any(at_once.pack(seed, 20, True) is None for seed in range(10))
    assert all(same(driver.pack(seed, 20, True, int), driver.step_by_step(seed, 20, True, int)) for seed in range(10))


def test_packings_share_nothing_with_later_ones_or_other_threads():
    def sizes(seed):
        return plg.pack("cross", 3, 2000, seed).r

    alone = [sizes(seed) for seed in range(40)]
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(alone, list(pool.map(sizes, range(40))))
    assert len({each[-1] for each in alone}) == 40
