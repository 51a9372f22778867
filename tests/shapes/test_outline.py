import pickle
import re

import numpy as np
import pytest
import shapely

import ensemble_plg as plg
from ensemble_plg.shapes import make_cases

from ..reference import DART, leaf, unit_polygon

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


def test_a_centre_lies_inside():
    with pytest.warns(plg.EnsembleWarning, match="centroid lies outside it, so it grows from its largest circle"):
        assert plg.Outline(ELL).centre == pytest.approx([2 - 2**0.5] * 2, abs=1e-3)
    with pytest.raises(plg.InputError, match="does not lie inside") as raised:
        plg.Outline(ELL, centre=(3, 3))
    centre = re.search(r"a centre that works is (\S+)", str(raised.value))[1]
    assert len(plg.pack(plg.Outline(ELL, centre=centre), objects=50)) == 50


def test_holes_count_in_the_centroid_the_area_and_the_perimeter():
    given = shapely.box(0, 0, 8, 4).difference(shapely.box(1, 1, 3, 3))
    outline, theory = plg.Outline(given), plg.theory(given)
    assert outline.centre == pytest.approx(given.centroid.coords[0]) and outline == plg.Outline(given.reverse())
    assert (theory.area, theory.perimeter) == pytest.approx((outline.polygon.area, outline.polygon.length))
    assert theory.area / theory.perimeter**2 == pytest.approx(28 / 32**2)


def test_it_comes_from_opencv_and_from_anything_geographic():
    class Feature:
        __geo_interface__ = {"type": "Feature", "geometry": shapely.Polygon(DART).__geo_interface__}

    contour = DART.astype(np.int32)[:, None]
    for shape in (contour, Feature(), Feature.__geo_interface__, [contour], (contour,)):
        assert [case.outline for case in make_cases(shape)] == [plg.Outline(DART)]
    both = shapely.MultiPolygon([shapely.Polygon(DART), shapely.box(5, 5, 6, 7)])
    assert [case.shape for case in make_cases(both)] == ["outline_1", "outline_2"]


@pytest.mark.parametrize(
    ("points", "expected", "note"),
    [
        ([(0, 0), (4, 0), (2, 0), (2, 2)], shapely.Polygon([(0, 0), (2, 0), (2, 2)]), "mended where it meets itself$"),
        ([(0, 0), (11, 0), (10, -1), (10, 10), (0, 10)], shapely.box(0, 0, 10, 10), "changed 0.5% of the area"),
        (  # two lobes overlap, and enclose a hole
            [(0, 0), (9, 0), (9, 9), (4, 9), (4, 7), (6, 7), (6, 5), (3, 5), (3, 6.5), (5, 8), (5, 8.5), (0, 8.5)],
            shapely.Polygon(
                [(0, 0), (9, 0), (9, 9), (4, 9), (4, 8.5), (0, 8.5)],
                [[(4, 7), (6, 7), (6, 5), (3, 5), (3, 6.5), (4, 7.25)]],
            ),
            "merged overlaps of 1.2%",
        ),
    ],
)
def test_what_tracing_leaves_is_mended_with_a_note(points, expected, note):
    with pytest.warns(plg.EnsembleWarning, match=note):
        assert plg.Outline(points).matches(plg.Outline(expected))


def test_a_long_trace_is_thinned_to_a_stated_tolerance():
    with pytest.warns(plg.EnsembleWarning, match="thinned from 20,000 vertices, to within 0.01% of its extent"):
        outline = plg.Outline(leaf(20_000))
    assert shapely.hausdorff_distance(outline.polygon, unit_polygon(leaf(20_000))) < 3e-4


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([(0, 0), (2, 2), (2, 0), (0, 2)], "crosses itself at 1,1.*point 1 and point 3.*would change 50% of its area"),
        (leaf(5)[[0, 2, 4, 1, 3]], "goes round .*% of its area again"),
        (np.random.default_rng(0).random((3000, 2)), "over 2,000 times more"),
        (np.random.default_rng(0).random((20_000, 2)), "thinning them to the limit of 5,000 would change"),
        ([(0, 0), (1, 1), (0, 0)], "2 distinct points"),
        ([(0, 0), (1, 1), (3, 3)], "on one line"),
        ([(0, 0), (1, np.nan), (3, 3)], "point 2"),
        (shapely.box(0, 0, 1, 1).union(shapely.box(2, 2, 3, 3)), "several polygons"),
        (np.zeros((4, 3)), "pairs"),
        (shapely.LineString([(0, 0), (5, 4), (10, 0)]), "holds no outline; left out 1 open line"),
        (shapely.MultiPoint(DART), "holds no outline; left out 4 loose points"),
    ],
)
def test_what_is_wrong_is_named(points, cause):
    with pytest.raises(plg.InputError, match=cause):
        plg.Outline(points)


def test_its_size_is_that_of_the_points_that_were_given():
    frame = plg.Outline(shapely.box(0, 0, 8, 6) - shapely.box(1, 1, 2, 2) - shapely.box(6, 4, 7, 5))
    assert (frame.area, frame.perimeter, frame.radius) == (46, 36, 5)
    with pytest.warns(plg.EnsembleWarning, match="thinned"):
        assert plg.Outline(leaf(20_000)).perimeter == pytest.approx(shapely.Polygon(leaf(20_000)).length, rel=1e-12)


def test_attributes_travel_with_it_and_play_no_part_in_comparing():
    feature = {"type": "Feature", "geometry": shapely.Polygon(DART * 2).__geo_interface__, "properties": {"tags": [1]}}
    copy = pickle.loads(pickle.dumps(plg.Outline(feature)))
    assert copy.attributes == {"tags": [1]} and {copy} == {plg.Outline(DART)}


def test_a_pickle_with_no_size_or_attributes_loads():
    bare = plg.Outline(DART)
    for name in ("area", "perimeter", "radius", "attributes", "siblings"):
        delattr(bare, name)
    copy = pickle.loads(pickle.dumps(bare))
    assert copy == plg.Outline(DART) and np.isnan(copy.area) and not copy.attributes


def test_an_outline_cannot_pass_for_a_built_in_shape():
    assert plg.Outline(DART, "Star").name == "Star_outline"
