"""Filling in what an outline's centre cannot see."""

import numpy as np
import pytest
import shapely

import ensemble_plg as plg

from ..reference import FRAME, HOOK

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")

ELL = [(0, 0), (4, 0), (4, 1), (1, 1), (1, 4), (0, 4)]


def blob(seed):
    """With bays, and often with holes."""
    walk = np.random.default_rng(seed).normal(size=(25, 2)).cumsum(axis=0)
    return shapely.LineString(walk).buffer(0.3, quad_segs=2)


def test_a_known_hull_keeps_all_else():
    outline = plg.Outline(ELL, "ell", centre=(3, 0.5))
    outline.attributes = {"Genus": "Acer"}
    hull = outline.star_hull()
    # The line from the centre to the corner (1, 4) crosses y = 1 at x = 19/7.
    assert hull.area == pytest.approx(7 + 3 * (12 / 7) / 2, rel=1e-3) and outline.area == 7
    assert hull.perimeter == pytest.approx(16 - 3 - 12 / 7 + np.hypot(3, 12 / 7), rel=1e-3)
    assert (hull.name, hull.centre, hull.radius, hull.attributes) == (
        "ell",
        (3, 0.5),
        outline.radius,
        {"Genus": "Acer"},
    )
    assert hull.notes == ("its star hull adds 36.7% to its area",)
    assert hull.is_star_shaped and not outline.is_star_shaped


def test_a_star_shaped_outline_comes_back_as_it_is():
    outline = plg.Outline(ELL, centre=(0.5, 0.5))
    assert outline.is_star_shaped and outline.star_hull() is outline


@pytest.mark.parametrize(
    ("points", "centre"),
    [(FRAME.polygon, None), (HOOK.polygon, HOOK.centre), (ELL, (2, 1 - 1e-6)), (ELL, (1, 0.5))]
    + [(blob(seed), None) for seed in range(20)],
)
def test_the_hull_is_all_that_lies_between_the_centre_and_the_outline(points, centre):
    outline = plg.Outline(points, centre=centre)
    hull, corners = outline.star_hull(), np.array(outline.corners)
    fan = [shapely.MultiPoint([a, b, (0, 0)]).convex_hull for a, b in zip(corners, np.roll(corners, 1, 0), strict=True)]
    assert hull.is_star_shaped and hull.polygon.is_valid and hull.figure().steepness < 1e5
    assert outline.polygon.difference(hull.polygon).area < 1e-12
    assert hull.polygon.symmetric_difference(shapely.union_all(fan)).area < 1e-3
    assert hull.figure().circumradius == outline.figure().circumradius


@pytest.mark.parametrize("start", [{"seed_rate": 1000}, {"sites": np.random.default_rng(0).random((150, 2))}])
def test_hulls_grow_side_by_side_without_overlap(start):
    hulls = [plg.Outline(blob(seed), f"blob_{seed}").star_hull() for seed in range(5)]
    packing = plg.pack(plg.Mixture(hulls), objects=300, region="square", **start)
    polygons = np.array(packing.polygons())
    one, other = shapely.STRtree(polygons).query(polygons, "intersects")
    assert shapely.area(shapely.intersection(polygons[one], polygons[other]))[one != other].max(initial=0) < 1e-14
    assert shapely.union_all(polygons).area == pytest.approx(1 - packing.phi[-1], rel=1e-9)
