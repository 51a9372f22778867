"""Whole packings against Shapely and the all-pairs reference."""

import math

import numpy as np
import pytest
import shapely

import ensemble_plg as plg
from ensemble_plg.engine.instant.turning.trying import TOLERANCE

from ...reference import DART, Reference, leaf

OUTLINES = {"leaf": leaf(60), "leaf200": leaf(200), "dart": DART}
ASPECTS = {
    "disk": [1],
    "star": [1],
    "rectangle": [1, 2, 10, 100, 10_000],
    "cross": [1, 3, 100],
    "six_spoke": [1, 1.5, 10, 100],
    "spokes_8": [1.2, 20],
    "spokes_16": [3, 100],
    "ellipse": [1.01, 3, 100],
    "polygon_3": [1, 100],
    "polygon_4": [1, 10],
    "polygon_7": [2],
    "dart": [1, 100],
    "leaf": [1, 10],
    "leaf200": [1],
}
CASES = [(shape, aspect, "random") for shape, aspects in ASPECTS.items() for aspect in aspects]
CASES += [(shape, aspect, "aligned") for shape, aspect in [("rectangle", 1), ("rectangle", 100), ("cross", 3)]]
CASES += [(shape, aspect, "aligned") for shape, aspect in [("ellipse", 10), ("polygon_4", 2), ("dart", 1)]]
CASES += [(shape, aspect, "rotating") for shape, aspect in [("rectangle", 5), ("ellipse", 2), ("dart", 1)]]


def packed(shape, aspect, orientation, objects, **options):
    shape = OUTLINES.get(shape, shape)
    packing = plg.pack(shape, aspect, objects, seed=3, orientation=orientation, **options)
    return packing, Reference(shape, aspect), packing.model.starting_objects(packing.case)


def rounding(aspect):
    """Of a size: coordinates carry 1e-16, and a thin side moves `aspect` times slower than r."""
    return 4e-15 * aspect


def assert_no_overlap(packing, reference):
    polygons, _ = reference.polygons(packing, scale=1 - np.minimum(1e-14 * packing.aspect / packing.r, 0.5))
    first, second = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    assert np.array_equal(first, second)


@pytest.mark.parametrize(("shape", "aspect", "orientation"), CASES)
def test_sizes_equal_the_all_pairs_reference(shape, aspect, orientation):
    packing, reference, start = packed(shape, aspect, orientation, 4000)
    assert np.all(packing.r[:start] == 0.125)
    some = 20 if shape in ("ellipse", "leaf200") else 100
    for n in [*range(start, start + some), *range(4000 - some, 4000)]:
        assert packing.r[n] == pytest.approx(reference.size(packing, n), rel=0, abs=rounding(aspect)), n


@pytest.mark.parametrize(("shape", "aspect", "orientation"), CASES)
def test_objects_touch_and_never_overlap(shape, aspect, orientation):
    packing, reference, start = packed(shape, aspect, orientation, 2500)
    assert_no_overlap(packing, reference)
    assert packing.phi == pytest.approx(1 - np.cumsum(reference.area * packing.r**2), rel=0, abs=1e-13)

    # An inscribed 64-gon falls short of its ellipse by 0.12%.
    polygons, owners = reference.polygons(packing, scale=1.0013 if reference.curved else 1 + 1e-14 * aspect / packing.r)
    first, second = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    touches_earlier = np.isin(np.arange(len(packing)), owners[first][owners[second] < owners[first]])
    capped = np.isclose(packing.r * reference.reach, 0.5, rtol=1e-12)
    assert np.all((touches_earlier | capped)[start:])


@pytest.mark.parametrize(("shape", "aspect"), [("six_spoke", 1), ("cross", 10), ("star", 1), ("dart", 2)])
def test_phi_is_the_uncovered_area_of_the_box(shape, aspect):
    packing, reference, _ = packed(shape, aspect, "random", 300)
    pore = shapely.box(0, 0, 1, 1).difference(shapely.union_all(reference.polygons(packing)[0]))
    assert packing.phi[-1] == pytest.approx(pore.area, abs=1e-12)


@pytest.mark.parametrize(("shape", "aspect"), [("disk", 1), ("rectangle", 30), ("cross", 100), ("dart", 5)])
def test_first_objects_stop_at_the_cap_or_at_periodic_images(shape, aspect):
    figure = OUTLINES.get(shape, shape)
    reference = Reference(figure, aspect)
    for seed in range(20):
        packing = plg.pack(figure, aspect, 8, seed, initial=0)
        assert packing.r[0] * reference.reach == pytest.approx(0.5, rel=1e-14)
        assert packing.r == pytest.approx([reference.size(packing, n) for n in range(8)], rel=0, abs=rounding(aspect))


@pytest.mark.parametrize(("shape", "aspect"), [("rectangle", 1), ("rectangle", 8), ("cross", 3), ("dart", 1)])
def test_no_angle_beats_the_rotating_rule(shape, aspect):
    packing, reference, _ = packed(shape, aspect, "rotating", 300)
    for n in range(10, 300, 48):
        rivals = [reference.size(packing, n, theta) for theta in np.linspace(0, 2 * np.pi, 181)]
        assert max(rivals) <= packing.r[n] * (1 + TOLERANCE)


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "aspect"), [("rectangle", 10), ("cross", 3), ("polygon_5", 2)])
def test_a_million_objects(shape, aspect):
    packing, reference, start = packed(shape, aspect, "random", 10**6)
    assert packing.phi[-1] == pytest.approx(1 - reference.area * math.fsum(packing.r**2), rel=0, abs=1e-15)

    polygons, owners = reference.polygons(packing, scale=1 + 1e-14 * aspect / packing.r)
    first, second = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    first, second = first[owners[second] < owners[first]], second[owners[second] < owners[first]]
    capped = np.isclose(packing.r * reference.reach, 0.5, rtol=1e-12)
    assert (np.isin(np.arange(len(packing)), owners[first]) | capped)[start:].all()
    # Only pairs that meet when swollen could meet when shrunk.
    polygons, shrunk_owners = reference.polygons(packing, scale=1 - np.minimum(1e-14 * aspect / packing.r, 0.5))
    assert np.array_equal(owners, shrunk_owners)
    assert not shapely.intersects(polygons[first], polygons[second]).any()


def test_a_million_disks():
    from scipy.spatial import KDTree

    packing = plg.pack("disk", objects=10**6, seed=1)
    centres = np.column_stack([packing.x, packing.y])
    # Two disks that touch lie within twice the larger radius.
    near = KDTree(centres, boxsize=1).query_ball_point(centres, 2 * packing.r + 1e-12, return_sorted=False)
    first, second = np.repeat(np.arange(len(near)), [len(each) for each in near]), np.concatenate(near)
    first, second = first[first != second], second[first != second]
    apart = centres[first] - centres[second]
    gap = np.hypot(*(apart - apart.round()).T) - packing.r[first] - packing.r[second]
    assert gap.min() > -1e-15
    assert np.isin(np.arange(4, len(packing)), np.maximum(first, second)[gap < 1e-15]).all()
