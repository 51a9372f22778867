import re

import numpy as np
import pytest
import shapely

import ensemble_plg as plg

from ..reference import DART, leaf

ELL = [(0, 0), (6, 0), (6, 1), (1, 1), (1, 6), (0, 6)]


def test_it_is_centred_on_its_centroid_with_circumradius_one():
    corners = np.array(plg.Outline(leaf() * 40 + 7).corners)
    assert shapely.Polygon(corners).centroid.coords[0] == pytest.approx((0, 0), abs=1e-14)
    assert np.hypot(*corners.T).max() == pytest.approx(1, abs=1e-15)


@pytest.mark.parametrize(
    "points",
    [
        DART[::-1],
        np.roll(DART, 2, axis=0),
        np.vstack([DART, DART[:1]]),
        np.repeat(DART, 2, axis=0),
        np.insert(DART, 1, (DART[0] + DART[1]) / 2, axis=0),
        DART + [512_000, 5_400_000],
    ],
)
def test_the_same_polygon_written_another_way_is_the_same_bit_for_bit(points):
    assert plg.Outline(points) == plg.Outline(DART)


def test_small_shapes_in_map_coordinates_keep_their_form():
    midpoints = shapely.get_coordinates(shapely.segmentize(shapely.Polygon(DART), 0.7))
    assert plg.Outline(midpoints * 0.37 + [512_000.1, 5_400_000.3]).matches(plg.Outline(DART))


def test_a_suggested_centre_works():
    with pytest.raises(plg.InputError, match="not star-shaped about its centroid") as raised:
        plg.Outline(ELL)
    centre = re.search(r"a centre that works is (\S+)", str(raised.value))[1]
    assert centre == "0.5,0.5"
    assert len(plg.pack(plg.Outline(ELL, centre=centre), objects=50)) == 50


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([(0, 0), (2, 2), (2, 0), (0, 2)], "crosses itself at 1,1.*point 1 and point 3"),
        ([(0, 0), (4, 0), (2, 0), (2, 2)], "crosses itself"),
        ([(0, 0), (1, 1), (0, 0)], "2 distinct points"),
        ([(0, 0), (1, 1), (3, 3)], "on one line"),
        ([(0, 0), (1, np.nan), (3, 3)], "point 2"),
        ([(0, 0), (5, 0), (5, 5), (4, 5), (4, 1), (1, 1), (1, 5), (0, 5)], "no centre works"),
        (shapely.box(0, 0, 3, 3).difference(shapely.box(1, 1, 2, 2)), "has a hole"),
        (shapely.box(0, 0, 1, 1).union(shapely.box(2, 2, 3, 3)), "several polygons"),
        (leaf(5001), "limit is 5,000"),
        (np.zeros((4, 3)), "pairs"),
    ],
)
def test_what_is_wrong_is_named(points, cause):
    with pytest.raises(plg.InputError, match=cause):
        plg.Outline(points)


def test_an_outline_cannot_pass_for_a_built_in_shape():
    assert plg.Outline(DART, "Star").name == "Star_outline"
