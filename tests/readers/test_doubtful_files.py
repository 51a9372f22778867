"""Files that lie close to a rule: each is read rightly, or its doubt is told."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
import shapefile
import shapely
from PIL import Image

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.cli.mixtures import own_shapes
from ensemble_plg.cli.parser import build_parser

from ..reference import DART
from .samples import outlines_in, picture, workbook

CORNERS = ["0,0", "100,0", "100,60", "0,60"]
ROWS = 'north,"POLYGON((0 0,40 0,50 30,0 0))"\nsouth,"POLYGON((0 0,40 0,50 35,0 0))"\n'


@pytest.mark.parametrize(
    ("rows", "note"),
    [([*CORNERS, "50,30"], "last point"), (["50,30", *CORNERS], "first point"), ([*CORNERS, "50,30", "0,0"], "")],
)
def test_a_centre_among_the_corners_is_told(tmp_path, rows, note):
    (found,), said = outlines_in(tmp_path, "\n".join(["x,y", *rows]))
    assert found.area == 4500 and (f"its {note} lies amid the others" in said if note else not said)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            workbook(a=[("polygon", "x", "y"), *(("[[1, 2], [3, 4], [5, 9]]", x, y) for x, y in DART.tolist())]),
            "has a column of polygons",
        ),
        ("id,X1,Y1,X2,Y2,X3,Y3\na,0,0,4,0,0,2\nb,0,0,3,0,0,3\nc,0,0,5,0,0,7\n", "a row for each outline is not read"),
        ('{"type": "instances", "images": [], "annotations": []}', "COCO, which is not read"),
        ('{"images": [], "annotations": []}', "COCO, which is not read"),
    ],
    ids=range(4),
)
def test_a_form_that_is_not_read_is_named(tmp_path, content, cause):
    with pytest.raises(plg.InputError, match=cause):
        outlines_in(tmp_path, content)


@pytest.mark.parametrize(
    "table",
    [
        f"name,WKT\n{ROWS},\n",
        f"name,WKT\n{ROWS}total,2\n",
        f"Crowns, plot 3\n\nname,WKT\n{ROWS}",
        f"Crowns, plot 3, 2020\nname;WKT\n{ROWS}".replace(',"', ';"'),
        f" name , WKT\n{ROWS}".replace(',"', ' , "'),
    ],
    ids=["empty row", "totals", "title", "title with more commas", "spaces"],
)
def test_other_rows_do_not_rename_a_table_of_wkt(tmp_path, table):
    found, said = outlines_in(tmp_path, table)
    assert [(each.name, each.attributes["name"], each.area) for each in found] == [
        ("f_north", "north", 600),
        ("f_south", "south", 700),
    ]
    assert not said


@pytest.mark.parametrize("cell", ["", '""', "NA", "NULL"])
def test_rows_without_their_wkt_are_counted(tmp_path, cell):
    found, said = outlines_in(tmp_path, f"name,WKT\nwest,{cell}\n{ROWS}east,{cell}\n")
    assert [each.name for each in found] == ["f_north", "f_south"] and "left out 2 empty features" in said


def test_grads_are_not_offered_as_degrees(tmp_path):
    (found,), said = outlines_in(tmp_path, f"SRID=4807;{shapely.box(2.25, 54.25, 2.375, 54.5).wkt}")
    assert found.area == 1 / 32 and "in grads but are taken as flat; reproject" in said and "--coordinates" not in said


@pytest.mark.parametrize("kind", [list, np.array, pd.Series])
def test_any_sequence_of_polygons_is_a_region(kind):
    parts = [shapely.box(0, 0, 2, 1), shapely.box(5, 0, 6, 1)]
    assert plg.read_region(kind(parts)) == plg.read_region(shapely.MultiPolygon(parts))
    with pytest.warns(plg.EnsembleWarning, match="left out 1 empty feature"):
        assert [each.area for each in plg.read_outlines(kind([*parts, None]))] == [2, 1]


def test_a_warning_comes_from_the_users_own_line():
    with pytest.warns(plg.EnsembleWarning, match="touch or overlap") as caught:
        plg.pack("disk", objects=5, region=[shapely.box(0, 0, 2, 1), shapely.box(1, 0, 3, 1)])
    assert [each.filename for each in caught] == [__file__]


def test_a_shapefiles_hole_may_stray_out_of_its_polygon(tmp_path):
    outer, hole = shapely.box(0, 0, 100, 100, ccw=False), shapely.box(50, 40, 100.001, 60)
    with shapefile.Writer(shp=(file := io.BytesIO())) as writer:
        writer.poly([list(outer.exterior.coords), list(hole.exterior.coords)])
    assert outlines_in(tmp_path, file.getvalue())[0][0].area == pytest.approx(9000)


def test_a_grain_near_the_edge_is_no_scanners_strip(tmp_path):
    pixels = np.zeros((1000, 1000), np.uint8)
    pixels[500:520, 5:25] = pixels[500:520, 500:520] = pixels[:4, 100:900] = 255
    found, said = outlines_in(tmp_path, picture(pixels))
    assert [round(each.centre[0]) for each in found] == [15, 510] and "left out 1 strip" in said


def with_a_palette(indices, colours, **options):
    image = Image.fromarray(indices)
    image.putpalette(np.ravel(colours).tolist())
    image.save(file := io.BytesIO(), "PNG", **options)
    return file.getvalue()


def test_labels_that_meet_only_at_a_corner_stay_apart(tmp_path):
    labels = np.zeros((60, 60), np.uint8)
    labels[10:30, 10:30], labels[30:50, 30:50] = 1, 2
    found, _ = outlines_in(tmp_path, with_a_palette(labels, [(0, 0, 0), (255, 0, 0), (0, 255, 0)]))
    assert [each.corners for each in found] == [each.corners for each in outlines_in(tmp_path, picture(labels))[0]]
    assert len(found) == 2


def test_a_colour_of_a_palette_leaves_out_what_is_transparent(tmp_path):
    indices = np.pad(np.ones((30, 40), np.uint8), 10)
    (found,), _ = outlines_in(tmp_path, with_a_palette(indices, [(0, 0, 0)] * 2, transparency=0), label="black")
    assert found.area == pytest.approx(1200, rel=0.02)


@pytest.mark.parametrize(("count", "holes"), [(1, 0), (5, 5)])
def test_small_holes_stay_if_they_are_much_of_the_object(tmp_path, count, holes):
    pixels = np.pad(np.full((20, 60), 255, np.uint8), 10)
    for column in range(15, 15 + 10 * count, 10):
        pixels[18:23, column : column + 5] = 0
    assert len(outlines_in(tmp_path, picture(pixels))[0][0].holes) == holes


def test_a_note_on_every_outline_is_listed_once(here, capsys):
    (here / "a.tps").write_text("".join(f"LM=3\n0 0\n{side} 0\n{side} 7\n" for side in (5, 6, 8)))
    assert main(["outlines", "a.tps"]) == 0
    listing = capsys.readouterr().out
    assert listing.count("only landmarks") == 1 and "each of 3 outlines of a: has only landmarks" in listing


def test_the_hint_on_a_colour_can_be_pasted(here, capsys):
    walls = np.zeros((120, 120), np.uint8)
    walls[20:96:25, 20:96] = walls[20:96, 20:96:25] = 1
    (here / "walls.png").write_bytes(with_a_palette(walls, [(255, 255, 255), (0, 0, 0)]))
    assert main(["outlines", "walls.png"]) == 2
    hint = re.search(r"such as (--label .*?)\)", capsys.readouterr().err)[1]
    assert main(["outlines", "walls.png", "--format", "csv", *shlex.split(hint, comments=True)]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 1 + 9
    assert main("export --mix disk walls.png -o a.csv".split()) == 2
    assert "give the file to --outline" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("word", "aspect", "share"), [("plot=3.csv", 1, 1 / 2), ("plot=3.csv=3", 1, 3 / 4), ("plot=3.csv:2", 2, 1 / 2)]
)
def test_a_mixtures_file_may_have_an_equals_sign(here, word, aspect, share):
    (here / "plot=3.csv").write_text("\n".join(CORNERS))
    (mixture,) = own_shapes([], build_parser().parse_args(["run", "--mix", "disk", word]))
    assert (mixture.species[1].shape, mixture.species[1].aspect, mixture.shares[1]) == ("plot=3", aspect, share)
