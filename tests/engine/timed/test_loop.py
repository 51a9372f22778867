"""Growth at finite speed."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy import stats

import ensemble_plg as plg

from ...helpers import outline_of
from ...reference import DART, HOOK, Reference
from ...reference_timed import final_sizes

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")


def law(rate, power=1, spread=0):
    return {"seed_rate": rate, "growth_power": power, "growth_spread": spread}


CASES = [
    ("disk", 1, law(1e3), "random"),
    ("disk", 1, law(300, 0.5, 1), "random"),
    ("rectangle", 5, law(300, 2, 1), "random"),
    ("rectangle", 1, law(1e3, 0.7, 0.5), "aligned"),
    ("cross", 3, law(300, 3, 0.5), "random"),
    (DART, 1, law(1e3, 1, 0.5), "random"),
    pytest.param("polygon_5", 2, law(1e3, 0.25), "aligned", marks=pytest.mark.slow),
    pytest.param("six_spoke", 10, law(100, 4), "random", marks=pytest.mark.slow),
    pytest.param("ellipse", 3, law(200, 1.5, 0.5), "random", marks=pytest.mark.slow),
]


def compared_with_the_reference(shape, aspect, objects, seed, **options):
    packing = plg.pack(shape, aspect, objects, seed, **options)
    expected, seen = final_sizes(Reference(shape, aspect), packing, options["growth_power"])
    known = ~np.isnan(expected)
    assert np.array_equal(known, packing.sizes_at(packing.born[-1]) == packing.r)
    assert packing.r[known] == pytest.approx(expected[known], rel=0, abs=1e-13 * aspect)
    return seen


@pytest.mark.parametrize(("shape", "aspect", "options", "orientation"), CASES, ids=lambda value: str(value)[:12])
def test_the_same_births_give_the_references_sizes(shape, aspect, options, orientation):
    seen = compared_with_the_reference(shape, aspect, 70, 1, orientation=orientation, **options)
    assert seen["two growers"]


def test_so_they_do_through_every_kind_of_event():
    seen = Counter()
    for seed in range(6):
        for shape, aspect in [("disk", 1), ("rectangle", 20)]:
            seen += compared_with_the_reference(shape, aspect, 14, seed, initial=0, **law(3, 1, 1))
    assert set(seen) == {"two growers", "a partner stops first", "an image", "cap"}


@pytest.mark.parametrize(("shape", "aspect", "options", "orientation"), CASES, ids=lambda value: str(value)[:12])
def test_nothing_overlaps_and_each_object_touched_another_as_it_stopped(shape, aspect, options, orientation):
    """A crowd of some thousands, so that the grid is refined while many are growing."""
    rate = 2000 ** (1 + 0.5 / options["growth_power"])
    options = options | {"seed_rate": rate, "growth_spread": min(options["growth_spread"], 1)}
    packing, reference = plg.pack(shape, aspect, 8000, 2, orientation=orientation, **options), Reference(shape, aspect)
    polygons, _ = reference.polygons(packing, scale=1 - np.minimum(1e-14 * aspect / packing.r, 0.5))
    assert np.array_equal(*shapely.STRtree(polygons).query(polygons, predicate="intersects"))

    # An inscribed 64-gon falls short of its ellipse by 0.12%.
    swell = 1.0013 if reference.curved else 1 + 1e-11 * aspect / packing.r
    polygons, owners = reference.polygons(packing, scale=swell)
    one, other = owners[shapely.STRtree(polygons).query(polygons, predicate="intersects")]
    speed, rounding = np.where(packing.speed > 0, packing.speed, np.inf), 1e-15 * aspect
    earliest, latest = (
        packing.born + (np.maximum(packing.r + error, 0) / speed) ** (1 / options["growth_power"])
        for error in (-rounding, rounding)
    )
    # The other had its final size by then, or got it at that very moment.
    in_time = (one != other) & (earliest[other] <= latest[one] * (1 + 1e-14))
    judged = np.flatnonzero((packing.speed > 0) & (latest < packing.born[-1]))
    assert len(judged) > 6000 and np.isin(judged, one[in_time]).all()


@pytest.mark.parametrize(
    ("shape", "aspect", "options", "expected"),
    [
        ("disk", 1, law(1e-3), [(0.2696, 0.0017), (0.13976, 0.00076), (5.611e6, 3.4e4)]),
        ("disk", 1, law(1e4), [(0.66762, 0.00075), (0.34374, 0.00052), (0.20917, 0.00053)]),
        ("disk", 1, law(1e4, 1, 1), [(0.6432, 0.0013), (0.32425, 0.00071), (0.22212, 0.00069)]),
        ("disk", 1, law(1e5, 0.5), [(0.5905, 0.0010), (0.28062, 0.00046), (0.026589, 0.000067)]),
        ("disk", 1, law(1e3, 2), [(0.6153, 0.0011), (0.30380, 0.00056), (2.3653, 0.0066)]),
        ("rectangle", 5, law(1e4), [(0.87902, 0.00037), (0.64956, 0.00044), (0.12608, 0.00027)]),
        ("cross", 3, law(1e4, 1, 0.5), [(0.75470, 0.00068), (0.49988, 0.00054), (0.16048, 0.00038)]),
    ],
)
def test_known_answers(shape, aspect, options, expected):
    """Φ(100), Φ(1000) and t(1000), from 300 packings by scripts/baseline/plg_growth.c."""
    ds = plg.simulate(shape, aspect, 300, 1000, jobs=1, **options).squeeze()
    for values, (mean, error) in zip(
        [*ds["phi"].sel(n=[100, 1000]).values.T, ds["time"].values[:, -1]], expected, strict=True
    ):
        assert abs(values.mean() - mean) < 4 * np.hypot(stats.sem(values), error)


@pytest.mark.parametrize("options", [law(1e4, 0.5, 1), law(1e7, 1, 0.5)], ids=["late", "crowded"])
def test_a_longer_run_starts_with_the_shorter(options):
    longer = plg.pack("cross", 3, 30_000, 2, **options)
    for objects in (1, 5, 777, 20_001):
        shorter = plg.pack("cross", 3, objects, 2, **options)
        for name in ("x", "y", "theta", "r", "phi", "born", "speed"):
            assert np.array_equal(getattr(shorter, name), getattr(longer, name)[:objects])


@pytest.mark.parametrize("options", [law(1e3), law(1e6, 1, 1.5)], ids=["few growing", "slow growers"])
def test_a_member_sums_the_sizes_of_its_packing(options):
    member = plg.simulate("disk", seeds=1, objects=150_000, jobs=1, **options).squeeze()
    assert np.array_equal(member["phi"], plg.pack("disk", 1, 150_000, **options).phi[member["n"] - 1])


def test_speeds_are_lognormal_and_births_follow_the_pore_as_it_is():
    options = law(1e6, 1, 0.7)
    packing = plg.pack("disk", 1, 20_000, **options)
    assert stats.kstest(np.log(packing.speed[4:]) / 0.7, "norm").pvalue > 1e-3
    member = plg.simulate("disk", seeds=1, objects=20_000, jobs=1, **options).squeeze()
    assert np.array_equal(member["time"], packing.born[member["n"] - 1])
    then = [1 - np.pi * (packing.sizes_at(time) ** 2).sum() for time in member["time"].values]
    np.testing.assert_allclose(member["phi_then"], then, rtol=1e-11)
    pore = np.interp(packing.born, member["time"], member["phi_then"])
    assert stats.kstest((np.diff(packing.born) * 1e6 * pore[1:])[3:], "expon").pvalue > 1e-3


def test_a_picture_sets_the_growing_apart():
    packing = plg.pack("disk", 1, 300, initial=0, **law(1e4))
    sizes = packing.sizes_at(0.02)
    colours = np.vstack(
        [
            each.get_facecolor()
            for each in plg.draw(
                replace(packing, x=packing.x / 2 + 0.25, y=packing.y / 2 + 0.25), time=0.02
            ).collections
        ]
    )
    assert len(colours) == np.count_nonzero(packing.born < 0.02)
    assert np.count_nonzero(colours[:, 0] > 0.89) == np.count_nonzero((sizes > 0) & (sizes < packing.r)) > 0


@pytest.mark.parametrize(
    ("shape", "options", "cause"),
    [
        ("cross", {"seed_rate": 1, "orientation": "rotating"}, "seed_rate: the rotating rule"),
        (outline_of(HOOK), {"seed_rate": 1}, "seed_rate: needs a shape whose centre sees every side"),
        ("sphere", {"seed_rate": 1}, "for the plane only"),
        ("disk", {"growth_power": 2}, "growth_power: needs a seed rate"),
        ("disk", {"growth_spread": 1}, "growth_spread: needs a seed rate"),
        ("disk", law(0), "seed_rate: must lie from 1e-06 to 1e.12"),
        ("disk", law(1, 9), "growth_power: must lie from 0.25 to 4"),
        ("disk", law(1e12), "about 100,000,000 nuclei would fall before the first 1,000"),
    ],
)
def test_what_does_not_combine_is_refused(shape, options, cause):
    with pytest.raises(plg.InputError, match=cause):
        plg.pack(shape, **options)
