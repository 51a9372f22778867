"""Which lines are outlines, and how pieces are joined."""

import numpy as np
import pytest
import shapely
from roifile import ROI_TYPE, ImagejRoi
from shapely import LineString

import ensemble_plg as plg

from ..reference import leaf
from .samples import geojson, outlines_in, shapefile_parts, zipped

UPPER, LOWER = [(0, 0), (3, 4), (7, 4), (10, 0)], [(0, 0), (3, -2), (7, -2), (10, 0)]
LENS = plg.Outline(UPPER + LOWER[::-1], "f")
TRACK = LineString([(20, 20), (25, 24), (30, 20)])


def rows(points):
    return "".join(f"{x} {y}\n" for x, y in points)


def tps(*curves):
    return f"LM=0\nCURVES={len(curves)}\n" + "".join(f"POINTS={len(each)}\n{rows(each)}" for each in curves)


def polyline(points):
    line = ImagejRoi.frompoints(np.array(points, np.float32) * [1, -1] + 20)
    line.roitype = ROI_TYPE.POLYLINE
    return line.tobytes()


@pytest.mark.parametrize(
    ("content", "left_out"),
    [
        (TRACK.wkt, "1 open line"),
        (geojson([TRACK, LineString(UPPER)]), "2 open lines"),
        (shapefile_parts(a=TRACK, b=LineString(UPPER))["shp"], "2 open lines"),
        (polyline(UPPER), "1 open line"),
        ("LINESTRING (0 0, 5 4, 0 0)", "1 open line"),
        (shapely.MultiPoint(leaf(9)).wkt, "9 loose points"),
        (shapefile_parts(a=shapely.MultiPoint(leaf(9)))["shp"], "9 loose points"),
        (shapely.MultiLineString([UPPER, LOWER, [(0, 0), (10, 0)]]).wkt, "3 open lines"),  # which two are the outline?
    ],
    ids=range(8),
)
def test_open_lines_and_loose_points_are_no_outline(tmp_path, content, left_out):
    with pytest.raises(plg.InputError, match=f"holds no outline; left out {left_out}"):
        outlines_in(tmp_path, content)


@pytest.mark.parametrize(
    "content",
    [
        shapely.MultiLineString([UPPER, LOWER]).wkt,
        geojson([LineString(UPPER[:2]), LineString(LOWER), LineString(UPPER[:0:-1])]),
        shapefile_parts(a=LineString(UPPER), b=LineString(LOWER[::-1]))["shp"],
        zipped({"a.roi": polyline(UPPER), "b.roi": polyline(LOWER)}),
        tps(UPPER, LOWER),
        tps(UPPER, LOWER[::-1]),
        tps(UPPER[:3], LOWER, UPPER[2:]),
        f"{rows(UPPER)}\n{rows(LOWER)}",
    ],
    ids=range(8),
)
def test_pieces_that_meet_end_to_end_are_joined(tmp_path, content):
    found, said = outlines_in(tmp_path, content)
    assert found == [LENS] and "joined" in said


def test_ends_meet_in_spite_of_rounding_and_what_stays_open_is_counted(tmp_path):
    lines = [LineString(UPPER), TRACK, LineString(np.array(LOWER) + 1e-5), shapely.Point(5, 0), None]
    fields = [{"species": "oak", "side": k} for k in range(5)]
    (found,), said = outlines_in(tmp_path, geojson(lines, fields))
    assert found.area == pytest.approx(42, abs=1e-3) and len(found.corners) == 6
    assert found.attributes == {"species": "oak"} and "left out 1 open line, 1 loose point, 1 empty feature" in said


def test_lines_that_nearly_close_stay_apart_though_they_share_their_ends(tmp_path):
    rings = [(leaf(40) - leaf(40)[0]) * [stretch, 1] for stretch in (1, 1.5)]
    for content in (geojson(map(LineString, rings)), tps(*rings)):
        found, _ = outlines_in(tmp_path, content)
        assert [each.corners for each in found] == [plg.Outline(ring).corners for ring in rings]


def test_halves_of_different_specimens_are_not_joined(tmp_path):
    halves = [np.array(UPPER) * [1, k] for k in (1, 2, 3, 4)]
    with_ids = "leaf x y\n" + "".join(f"{name} {x} {y}\n" for k, name in enumerate("ab") for x, y in halves[k])
    assert [each.area for each in outlines_in(tmp_path, with_ids)[0]] == [28, 56]
    assert [each.area for each in outlines_in(tmp_path, "\n".join(map(rows, halves)))[0]] == [28, 56, 84, 112]


def test_a_gap_is_told_and_among_open_lines_it_is_not_closed(tmp_path):
    loop = LineString(leaf(100)[:-7])
    assert "closed a gap of" in outlines_in(tmp_path, loop.wkt)[1]
    with pytest.raises(plg.InputError, match="3 open lines"):
        outlines_in(tmp_path, geojson([loop, TRACK, LineString(UPPER)]))
    assert "its ends lie far apart" in outlines_in(tmp_path, rows(leaf(100)[:50]))[1]


def test_curves_may_stop_short_of_each_other_but_not_far(tmp_path):
    assert outlines_in(tmp_path, tps(UPPER, np.array(LOWER) - [0, 2]))[0][0].area == 62
    with pytest.raises(plg.InputError, match="its 2 curves are open, and do not meet"):
        outlines_in(tmp_path, tps(UPPER, np.array(LOWER) - [0, 20]))


def test_an_open_line_takes_up_a_number(tmp_path):
    ring = shapely.LinearRing(UPPER)
    for content in (geojson([TRACK, ring]), shapely.MultiLineString([TRACK, ring]).wkt):
        assert [each.name for each in outlines_in(tmp_path, content)[0]] == ["f_2"]


def test_lines_beside_polygons_are_counted(tmp_path):
    found, said = outlines_in(tmp_path, geojson([shapely.box(0, 0, 2, 1), TRACK]))
    assert len(found) == 1 and said.endswith("f: left out 1 line")


@pytest.mark.parametrize("mark", ["-1 -1", "-1.00000 -1.00000", "NA NA", "-999 -999"])
def test_a_missing_landmark_is_left_out_with_a_note(tmp_path, mark):
    (found,), said = outlines_in(tmp_path, f"LM=5\n10 10\n{mark}\n30 10\n30 20\n10 20\nID=7\nSCALE=0.1\n")
    assert found.area == 200 and found.attributes == {"id": "7", "scale": "0.1"} and "1 missing landmark" in said


def test_among_negative_landmarks_minus_one_is_a_point(tmp_path):
    (found,), said = outlines_in(tmp_path, "LM=4\n-1 -1\n1 -1\n1 1\n-1 1\n")
    assert found.area == 4 and "taken as a point" in said
