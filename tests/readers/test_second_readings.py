"""Files that can be taken for something else: each is read rightly, or a note or a refusal says what to do."""

import io

import numpy as np
import pytest
import shapefile
import shapely

import ensemble_plg as plg

from .samples import geojson, inked, outlines_in, picture, svg
from .test_segmentations import tiff

SIZE = (120, 90)
DISCS = sum(k * (inked(shapely.Point(x, 45).buffer(4 + 3 * k), SIZE) > 0.5) for k, x in enumerate((20, 55, 95), 1))
DISCS = DISCS.astype(np.uint8)
SQUARES = [shapely.box(100 * side, 500, 101 * side, 500 + side) for side in (1, 2, 3, 4)]
FIELD = shapely.box(10, 60, 10.002, 60.001)


def areas(folder, content, **options):
    return [each.area for each in outlines_in(folder, content, **options)[0]]


def rows_of(ring, before="", after=""):
    return "".join(f"{before}{x},{y}{after}\n" for x, y in ring.coords)


def in_a_figure(mask, ground, ink):
    """With shaded edges, a white margin and ticks."""
    cover = np.kron(mask, np.ones((2, 2)))
    cover = (cover + np.roll(cover, 1, axis=1))[..., None] / 2
    panel = np.rint(cover * ink + (1 - cover) * ground).astype(np.uint8)
    figure = np.pad(panel, [(20, 20), (20, 20), (0, 0)], constant_values=255)
    figure[19, 19:-19] = figure[-20, 19:-19] = figure[19:-19, 19] = figure[19:-19, -20] = figure[20:-20:30, 14:20] = 0
    return picture(figure)


@pytest.mark.parametrize(("ground", "ink"), [((68, 1, 84), (253, 231, 36)), ((0, 0, 0), (255, 255, 255))])
def test_a_plotted_mask_needs_a_label(tmp_path, ground, ink):
    with pytest.raises(plg.InputError, match="inside a margin.*`label`"):
        outlines_in(tmp_path, in_a_figure(DISCS > 0, ground, ink))
    assert areas(tmp_path, in_a_figure(DISCS > 0, ground, ink), label=ink)[0] == pytest.approx(
        4 * np.pi * 169, rel=0.06
    )
    assert "took a rectangle" in outlines_in(tmp_path, in_a_figure(DISCS == 3, ground, ink))[1]


def test_a_frame_is_noted_and_a_plain_rectangle_is_not(tmp_path):
    assert "if it is a frame" in outlines_in(tmp_path, in_a_figure(DISCS > 0, (255, 255, 255), (0, 0, 0)))[1]
    assert outlines_in(tmp_path, picture(np.pad(np.ones((60, 90), bool), 9)))[1] == ""


@pytest.mark.parametrize("slope", [0, 1])
def test_a_stalk_of_one_pixel_holds_an_object_together(tmp_path, slope):
    mask = inked(shapely.MultiPoint([(20, 20), (70, 20 + 50 * slope)]).buffer(14), SIZE) > 0.5
    along = np.arange(50)
    mask[20 + slope * along, 20 + along] = True
    assert areas(tmp_path, picture(mask)) == pytest.approx([mask.sum()], rel=0.02)


def test_a_label_with_a_thin_bridge_keeps_its_name(tmp_path):
    labels = np.choose(DISCS, [0, 4, 4, 9]).astype(np.uint8)
    labels[45, 20:55] = 4
    assert [each.name for each in outlines_in(tmp_path, picture(labels))[0]] == ["f_4", "f_9"]


def test_a_long_spine_is_kept_and_a_short_slit_is_noted(tmp_path):
    disc = inked(shapely.Point(40, 45).buffer(25), SIZE) > 0.5
    spiny, slit = disc.copy(), disc.copy()
    spiny[45, 40:115] = True
    slit[45, 45:] = False
    assert areas(tmp_path, picture(spiny)) == pytest.approx([spiny.sum()], rel=0.01)
    assert "slits a pixel wide" in outlines_in(tmp_path, picture(slit))[1]


@pytest.mark.parametrize(("key", "ids"), [("id", [2, 4, 5, None]), ("id", [2, 4, 5, 5]), ("treeID", [2.0, 4, 5, 6])])
def test_an_id_that_is_not_in_the_name_still_picks_its_own_object(tmp_path, key, ids):
    content = geojson(SQUARES, [{key: each} for each in ids])
    found, said = outlines_in(tmp_path, content, pick=2)
    assert [(each.name, each.area) for each in found] == [("f_1", 1)] and "f_1 has the id 2" in said
    assert areas(tmp_path, content, pick="f_2") == [4]
    with pytest.raises(plg.InputError, match="no outline is named '3'"):
        outlines_in(tmp_path, content, pick=3)


def test_labels_are_picked_by_their_stored_values(tmp_path):
    for content in (tiff(DISCS.astype(np.float32)), tiff(DISCS, photometric="miniswhite")):
        assert areas(tmp_path, content, pick=1) == pytest.approx([np.sum(DISCS == 1)], rel=0.03)


def test_superpixels_that_count_from_0_are_noted(tmp_path):
    tiles = np.kron(np.arange(12).reshape(3, 4), np.ones((20, 20))).astype(np.uint8)
    assert '`label="0"` takes it' in outlines_in(tmp_path, picture(tiles))[1]


def test_a_drawing_loses_its_frame_and_tells_of_merged_shapes(tmp_path):
    circles = '<circle cx="25" cy="25" r="10" id="2"/><circle cx="55" cy="60" r="12"/><circle cx="70" cy="60" r="12"/>'
    frame = '<rect x="5" y="5" width="88" height="88" id="1"/>'
    content = svg(f'<g fill="none" stroke="red" stroke-width=".2">{frame}{circles}</g>')
    found, said = outlines_in(tmp_path, content, pick=[2, "f_2"])
    assert found[0].area == pytest.approx(np.pi * 100, rel=0.01)
    assert "frames" in said and "f_2: it merges 2 shapes" in said


def test_an_id_may_start_with_a_hash(tmp_path):
    first = "id,x,y\n" + rows_of(SQUARES[0].exterior, "A1,")
    for own_id in ("#2", "#00ff00", '"#B"'):
        assert areas(tmp_path, first + rows_of(SQUARES[1].exterior, f"{own_id},")) == [1, 4]
    found, said = outlines_in(tmp_path, first + rows_of(SQUARES[1].exterior, "#B,"))
    assert len(found) == 1 and "left out 5 points" in said


def test_the_header_of_pandas_is_no_corner(tmp_path):
    found, said = outlines_in(tmp_path, "0,1\n" + rows_of(SQUARES[2].exterior))
    assert found[0].area == 9 and "for a header" in said
    found, said = outlines_in(tmp_path, "0,1\n0,0\n1,0\n1,1\n")
    assert found[0].area == 1 and not said


@pytest.mark.parametrize("header", ["decimalLatitude,decimalLongitude", "GPSLat,GPSLon"])
def test_latitude_may_come_first(tmp_path, header):
    content = f"{header}\n" + "".join(f"{y},{x}\n" for x, y in FIELD.exterior.coords)
    assert areas(tmp_path, content) == pytest.approx([12_430], rel=1e-3)


@pytest.mark.parametrize("name", ["EPSG:6319", "EPSG:4326+5773", "urn:ogc:def:crs,crs:EPSG::4326,crs:EPSG::5773"])
def test_rarer_systems_in_degrees_are_projected(tmp_path, name):
    content = geojson([FIELD], crs={"properties": {"name": name}})
    assert areas(tmp_path, content) == pytest.approx([12_430], rel=1e-3)


def test_areas_that_are_not_those_on_the_ground_are_noted(tmp_path):
    at_60_north = shapely.box(0, 8_399_700, 200, 8_399_900)
    assert "up to 4 times" in outlines_in(tmp_path, f"SRID=3857;{at_60_north.wkt}")[1]
    assert "seems to be in degrees" in outlines_in(tmp_path, geojson([shapely.box(3.3, 3.2, 3.301, 3.201)]))[1]


def test_an_attribute_may_stand_in_the_first_row_alone(tmp_path):
    content = "id,x,y,species\n" + rows_of(SQUARES[0].exterior, "a,").replace("\n", ",oak\n", 1)
    found, _ = outlines_in(tmp_path, content + rows_of(SQUARES[1].exterior, "b,"))
    assert [each.attributes["species"] for each in found] == ["oak", ""]


OUTER, HOLE = shapely.box(0, 0, 10, 10).exterior, shapely.box(1, 1, 3, 3).exterior


@pytest.mark.parametrize(
    ("header", "marks", "expected"),
    [
        ("hole,piece", ("FALSE,1", "TRUE,2"), [100 - 4]),
        ("L1,L2", ("1.0,1", "2.0,1"), [100 - 4]),
        ("id", "ab", [100, 4]),
    ],
)
def test_a_ring_that_a_table_marks_as_a_hole_is_one(tmp_path, header, marks, expected):
    content = f"x,y,{header}\n" + rows_of(OUTER, after=f",{marks[0]}") + rows_of(HOLE, after=f",{marks[1]}")
    found, _ = outlines_in(tmp_path, content)
    assert [each.area for each in found] == expected


def test_a_shapefile_that_is_wound_the_wrong_way_keeps_its_holes(tmp_path):
    with shapefile.Writer(shp=(file := io.BytesIO())) as writer:
        writer.poly([list(OUTER.coords), list(HOLE.coords)[::-1]])
    assert areas(tmp_path, file.getvalue()) == [96]


def test_points_follow_a_column_that_orders_them(tmp_path):
    found, said = outlines_in(tmp_path, "order,x,y\n1,0,0\n2,20,0\n3,20,10\n5,0,10\n4,4,6\n")
    assert found[0].area == 160 and "sorted by the column 'order'" in said


def test_counts_are_of_what_was_asked_for(tmp_path):
    content = geojson(SQUARES, [{"species": each} for each in ("ash", "oak", "ash", "oak")])
    found, said = outlines_in(tmp_path, content, pick="species=oak", min_area=10)
    assert len(found) == 1 and "left out 1 outline " in said
    with pytest.raises(plg.InputError, match="2 faults"):
        outlines_in(tmp_path, content, sample=2, centres={"f_*": (0, 0)})
