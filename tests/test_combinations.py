"""Features that are right alone have been wrong together. `audit.py` draws them together, and judges the packings."""

from dataclasses import replace

import numpy as np
import pytest

from .audit import Combination, Judged, combination, faults_of, on_many_sites

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_no_combination_has_a_fault(first):
    drawn = [combination(number) for number in range(first, first + 100)]
    # Rotating mixtures take long to compile, so the slow test has them.
    quick = [each for each in drawn if each.shares is None or each.options["orientation"] != "rotating"]
    assert [fault for each in quick for fault in faults_of(each)] == []


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 20_000, 1000))
def test_nor_has_any_of_many_more(first):
    assert [fault for number in range(first, first + 1000) for fault in faults_of(combination(number))] == []


@pytest.mark.parametrize("numbers", [range(200), pytest.param(range(200, 6000), marks=pytest.mark.slow)], ids=str)
def test_nor_has_any_on_many_sites(numbers):
    drawn = filter(None, map(on_many_sites, numbers))
    assert [(each.seed, fault) for each in drawn for fault in Judged(each, each.pack()).faults()[0]] == []


@pytest.mark.parametrize(
    ("species", "orientation", "rate"),
    [
        ([("polygon_6", 1)], "aligned", 3e3),
        ([("disk", 1), ("rectangle", 1)], "random", 1e3),
        ([("disk", 1), ("rectangle", 2), ("polygon_3", 1)], "random", 1e3),
        ([("six_spoke", 3), ("star", 1)], "aligned", 1e3),
    ],
    ids=str,
)
def test_a_side_that_is_tried_through_the_others_centre_still_stops_it(species, orientation, rate):
    options = {"orientation": orientation, "seed_rate": rate, "growth_power": 1}
    shares = [1] * len(species) if len(species) > 1 else None
    drawn = [Combination(species, shares, None, 300, seed, options) for seed in range(20)]
    assert [fault for each in drawn for fault in faults_of(each)] == []


@pytest.mark.parametrize("region", [None, "ell", "disk"])
@pytest.mark.parametrize("options", [{}, {"seed_rate": 100, "growth_power": 1}], ids=["instant", "timed"])
def test_the_audit_sees_a_size_that_is_off_by_a_millionth(region, options):
    drawn = Combination([("cross", 3)], None, region, 200, 0, options)
    packing = drawn.pack()

    def faults_if(factor, which):
        sizes = np.where(which, packing.r * factor, packing.r)
        return " ".join(Judged(drawn, replace(packing, r=sizes)).faults()[0])

    one = np.arange(200) == 9
    assert faults_if(1, one) == ""
    assert "no reason" in faults_if(1 - 1e-6, one)
    assert "overlap" in faults_if(1 + 1e-6, True)
    assert ("outside" in faults_if(1 + 1e-6, True)) == bool(region)
