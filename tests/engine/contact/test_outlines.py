"""Outlines with bays and holes, against the all-pairs reference and Shapely."""

import numpy as np
import pytest
import shapely

import ensemble_plg as plg

from ...helpers import outline_of
from ...reference import FRAME, HOOK, SPIRAL, STAIRS, Hollow, Reference

SHAPES = {"hook": HOOK, "frame": FRAME, "spiral": SPIRAL, "stairs": STAIRS}
CASES = [(name, 1, "random") for name in SHAPES] + [
    ("hook", 30, "random"),
    ("frame", 2, "aligned"),
    ("stairs", 1, "aligned"),
]


def blot(seed):
    """Disks run together at random, which leaves bays and holes of all kinds."""
    rng = np.random.default_rng(seed)
    whole = shapely.union_all(
        shapely.buffer(shapely.points(rng.random((40, 2))), rng.uniform(0.04, 0.13, 40), quad_segs=3)
    )
    largest = max(shapely.get_parts(whole), key=lambda part: part.area)
    return Hollow(largest, largest.representative_point().coords[0])


def assert_sizes_are_the_references(shape, aspect, orientation, some):
    packing = plg.pack(outline_of(shape), aspect, 3000, seed=3, orientation=orientation)
    reference = Reference(shape, aspect)
    for n in [*range(4, 4 + some), *range(3000 - some, 3000)]:
        assert packing.r[n] == pytest.approx(reference.size(packing, n), rel=0, abs=2e-14 * aspect), n


@pytest.mark.parametrize(("name", "aspect", "orientation"), CASES)
def test_sizes_equal_the_all_pairs_reference(name, aspect, orientation):
    assert_sizes_are_the_references(SHAPES[name], aspect, orientation, 80)


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 30))])
def test_so_do_those_of_a_random_blot(seed):
    assert_sizes_are_the_references(blot(seed), 1, "random", 15)


@pytest.mark.parametrize(("name", "aspect", "orientation"), CASES)
def test_objects_touch_and_neither_overlap_nor_pass_through_each_other(name, aspect, orientation):
    packing = plg.pack(outline_of(SHAPES[name]), aspect, 1000, seed=1, orientation=orientation)
    reference = Reference(SHAPES[name], aspect)
    final, owners = reference.polygons(packing)
    tree, centres = shapely.STRtree(final), np.column_stack([packing.x, packing.y])

    # All the ground that an object went over: the triangles from its centre to each side.
    ring = packing.placed(reference.ring * (1 - 1e-9))
    fans = np.stack([ring[:, :-1], ring[:, 1:], np.broadcast_to(centres[:, None], ring[:, 1:].shape)], axis=2)
    triangle, met = tree.query(shapely.polygons(fans).ravel(), predicate="intersects")
    assert np.all(owners[met] >= triangle // fans.shape[1])

    one, other = owners[tree.query(final, predicate="dwithin", distance=1e-13)]
    capped = np.isclose(packing.r * reference.reach, 0.5, rtol=1e-12)
    assert (np.isin(np.arange(1000), one[other < one]) | capped)[4:].all()
    pore = shapely.box(0, 0, 1, 1).difference(shapely.union_all(final))
    assert packing.phi[-1] == pytest.approx(pore.area, abs=1e-12)


def test_later_seeds_land_in_holes():
    packing = plg.pack(outline_of(FRAME), objects=1000)
    first = packing.polygons()[0]
    assert all(shapely.contains_xy(shapely.Polygon(hole), packing.x, packing.y).any() for hole in first.interiors)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (HOOK, [(0.4734, 0.0015), (0.3304, 0.0010), (0.15526, 0.00035)]),
        (FRAME, [(0.5759, 0.0014), (0.4482, 0.0011), (0.10922, 0.00026)]),
    ],
    ids=["hook", "frame"],
)
def test_known_answers(shape, expected):
    """Φ(100), Φ(1000) and the slope between them, from 400 packings by scripts/baseline/plg_polygons.c."""
    phi = plg.simulate(outline_of(shape), seeds=400, objects=1000, jobs=1)["phi"].squeeze().sel(n=[100, 1000]).values
    for values, (mean, error) in zip([*phi.T, np.log10(phi[:, 0] / phi[:, 1])], expected, strict=True):
        assert abs(values.mean() - mean) < 4 * np.hypot(values.std(ddof=1) / 20, error)


def test_the_rotating_rule_says_what_it_cannot_take():
    with pytest.raises(plg.InputError, match="rotating rule needs a shape whose centre sees every side"):
        plg.pack(outline_of(HOOK), orientation="rotating")
