import json
import warnings

import pytest
import shapely

import ensemble_plg as plg

from ..reference import FRAME, HOOK, SPIRAL, leaf, ring_of

POINTS = [(0.5, 30.25), (-20.5, -20), (0, -10.75), (21, -22.5)]
POLYGON = shapely.Polygon(POINTS)
GEOMETRY = shapely.geometry.mapping(POLYGON)


def rows(form, top=""):
    return top + "".join(form.format(x=x, y=y, k=k, j=k + 1) + "\n" for k, (x, y) in enumerate(POINTS))


def read(folder, content, **options):
    (path := folder / "leaf.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return plg.read_outline(path, **options)


@pytest.mark.parametrize(
    "content",
    [
        rows("{x},{y}"),
        rows("{x}, {y}", "x, y\n"),
        rows("{y},{x}", "Northing,Easting\n"),
        rows("{x},{y},7", "x,y,z\n"),
        rows("{x},{y},{k}7", "x,y,z_score\n"),
        rows("{k},{x},{y}", ",0,1\n"),
        rows('"{j}" {x} {y}', '"x" "y"\n'),
        rows("{j}\t{x}\t{y}"),
        rows("p{j},{x},{y},{k}7", "label,X (px),Y (px),grey\n"),
        rows("{x},{y},0"),
        rows("  {x}   {y}\n", "Leaf 3\nscanned 12 May 2024\n# 1 2\n"),
        rows("{x},{y},,\r\n,,,\r", "My leaf,,,\r\n\r\n"),
        rows("{x};{y}", "sep=;\nx;y\n").replace(".", ","),
        rows("{x} {y}").replace(".", ","),
        rows('"{x}"|"{y}"').replace(".", ",").replace("|", ","),
        rows("({x}, {y})").replace("-", "\u2212"),
        rows("{x:e},{y:+}"),
        rows("{x},{y}", "x,y\n").encode("utf-8-sig"),
        rows("{x}\t{y}", "x\ty\n").encode("utf-16"),
        rows("{x}\t{y}").encode("utf-16-be"),
        rows("{x};{y}", "Blätter\n").encode("cp1252"),
        POLYGON.wkt,
        "SRID=32633;" + shapely.MultiPolygon([shapely.force_3d(POLYGON)]).wkt.lower(),
        f'WKT,name\n"{POLYGON.wkt}",leaf\n',
        "POLYGON ((" + rows("{x} {y},")[:-2] + "))",
        json.dumps(GEOMETRY),
        json.dumps({"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": GEOMETRY}]}).encode(
            "utf-16"
        ),
        json.dumps(POINTS),
        "// my leaf\n" + json.dumps(GEOMETRY),
    ],
)
@pytest.mark.filterwarnings("ignore:.*taken as flat")
def test_an_outline_as_people_save_it(tmp_path, content):
    assert read(tmp_path, content) == plg.Outline(POINTS, "leaf")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (b"\1\2\3\4\5", "is not text.*these are: PNG"),
        (b"%PDF-1.7\n", "is a PDF, which is not read; these are: PNG, TIFF"),
        ('<?xml version="1.0"?><gpx></gpx>', "is XML other than SVG or KML, which is not read"),
        (rows("{x},{y},{x}", "x,y,z\n"), "is not flat: z varies by 41.5"),
        (rows("{x},{y},{x}", "pos_x,pos_y,pos_z\n"), "is not flat"),
        ("POLYGON Z ((0 0 0, 4 0 4, 4 4 4, 0 0 0))", "is not flat"),
        ("x,y\n", "line 1.*no two columns"),
        ("x,y\n0,0\n1,1\n", "2 distinct points"),
        ("x,y\n0,0\n2,2\n\n2,0\n0,2\n", "crosses itself.*line 2 and line 5"),
        ("x,y\n0,0\n4,O\n4,4\n0,4\n", "line 3.*expected numbers"),
        ("x,y\n0,O\n4,0\n4,4\n0,4\n", "line 2.*expected a point of two numbers"),
        ("0,0\n4,0\n#N/A,#N/A\n4,4\n0,4\n", "line 3"),
        ("0,0\n4,0\n4,4,5\n0,4\n", "line 3.*more numbers"),
        (rows("{x},{y},{j}{k}"), "line 1.*which two of these 3 columns"),
        ("0,5,1,5\n4,2,0,1\n3,1,4,9\n", "which two of these 4 columns"),
        ("0;0\n4,5;0\n4,5;4.5\n0;4,5\n", "line 3.*another decimal mark"),
        ("0\t0\n1,200\t0\n900\t900\n", "line 2.*thousands"),
        ("0,0\n4,0\n0,4\n0,0\n\n7,7\n9,7\n7,9\n", "several polygons"),
        (f"{POLYGON.wkt}\n{POLYGON.wkt}", "several polygons"),
        ("\nPOLYGON ((0 0, 9 0, 0 9, 0 0", "line 2: not valid WKT"),
        ('{\n"type": "Polygon",\n}', "line [23]: not valid JSON"),
        (f"{json.dumps(GEOMETRY)}\n{json.dumps(GEOMETRY)}", "line 2: not valid JSON"),
        ('{"name": 1}', "not a GeoJSON polygon"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(tmp_path, content, cause):
    with pytest.raises(plg.InputError, match=f"leaf.csv: .*{cause}"):
        read(tmp_path, content)


def test_a_centre_is_in_the_files_coordinates(tmp_path):
    assert read(tmp_path, "10,10\n14,10\n14,14\n10,14", centre=(11, 11)).corners[2] == pytest.approx((0.5**0.5,) * 2)


THREE = [leaf(12) * [1, 1 + k / 4] + [k / 100, 0] for k in range(3)]  # on top of each other, as after a Procrustes fit


def table(form, top="", between=""):
    return top + between.join(
        "".join(form.format(x=x, y=y, k=k, j=j + 5, name="abc"[j]) + "\n" for k, (x, y) in enumerate(ring))
        for j, ring in enumerate(THREE)
    )


def features(**fields):
    return [
        {
            "type": "Feature",
            "geometry": shapely.Polygon(ring).__geo_interface__,
            "properties": {name: values[k] for name, values in fields.items()},
        }
        for k, ring in enumerate(THREE)
    ]


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        (table("{x} {y}", between="\n"), "123"),
        (table("{x},{y}", "x,y\n", "# next\n"), "123"),
        (table("{j},{k},{x},{y}", "specimen_id,coord_id,x,y\n"), "567"),
        (table("{j},{k},{x},{y}"), "567"),
        (table("oak;{name};{x};{y}", "species;leaf;x;y\n"), "abc"),
        ("point,id,x,y\n" + "".join(sorted(table("{k:02},{name},{x},{y}").splitlines(True))), "abc"),
        ("".join(f"{x},{y}\n" for ring in THREE for x, y in [*ring, ring[0]]), "123"),
        (
            "name,geometry\n" + "".join(f'{"abc"[k]},"{shapely.Polygon(ring).wkt}"\n' for k, ring in enumerate(THREE)),
            "abc",
        ),
        (json.dumps({"type": "FeatureCollection", "features": features(name="abc")}), "abc"),
        (json.dumps(features(name="aab", id=[7, 8, 9])), "789"),
        (json.dumps({"type": "MultiPolygon", "coordinates": [[ring.tolist()] for ring in THREE]}), "123"),
        (json.dumps([ring.tolist() for ring in THREE]), "123"),
        (
            "".join(
                f"LM=1\n0 0\nOUTLINES=1\nPOINTS=12\n{table('{x} {y}', between='|').split('|')[k]}ID={'abc'[k]}\n"
                for k in range(3)
            ),
            "abc",
        ),
        ("".join(f"LM=12\n{table('{x} {y}', between='|').split('|')[k].replace('.', ',')}" for k in range(3)), "123"),
    ],
)
@pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")
def test_many_outlines_in_a_file(tmp_path, content, ids):
    (path := tmp_path / "leaf.txt").write_text(content)
    found = plg.read_outlines(path)
    assert [each.name for each in found] == [f"leaf_{own}" for own in ids]
    assert all(each.matches(plg.Outline(ring)) for each, ring in zip(found, THREE, strict=True))
    assert plg.read_outlines(path, pick=[ids[2], f"l*_{ids[0]}"]) == found[::2]


@pytest.mark.parametrize(
    "points", [leaf(30), ring_of(SPIRAL.polygon)[:-1], ring_of(HOOK.polygon)[:-1]], ids=["leaf", "spiral", "hook"]
)
@pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")
def test_a_stray_blank_row_does_not_part_an_outline(tmp_path, points):
    lines = [f"{x},{y}" for x, y in points]
    for place in (1, 3, len(lines) // 3):
        assert read(tmp_path, "\n".join([*lines[:place], "", *lines[place:]])) == plg.Outline(points, "leaf")


def test_holes_are_read(tmp_path):
    assert read(tmp_path, FRAME.polygon.wkt) == plg.Outline(FRAME.polygon, "leaf")


def test_on_a_map_z_is_a_height_and_the_outline_is_seen_from_above(tmp_path):
    with pytest.warns(plg.EnsembleWarning, match="z varies in 1 outline, seen here from above"):
        crown = read(tmp_path, "POLYGON Z ((286000 583000 20, 286004 583000 24, 286004 583004 24, 286000 583000 20))")
    assert crown.area == 8


def test_a_guessed_code_page_is_told(tmp_path):
    with pytest.warns(plg.EnsembleWarning, match="code page 1252"):
        assert read(tmp_path, rows("{x};{y};Föhre", "x;y;art\n").encode("cp1252")).attributes == {"art": "Föhre"}


def test_names_from_a_file_are_plain_and_short(tmp_path):
    (path := tmp_path / "f.json").write_text(json.dumps(features(name=["\x1b[2Ja\nb", "x" * 999, "\u202ec"])))
    with warnings.catch_warnings(action="ignore"):
        assert [each.name for each in plg.read_outlines(path)] == ["f__[2Ja_b", "f_" + "x" * 40, "f__c"]


def test_a_mistyped_row_or_feature_is_not_passed_over(tmp_path):
    square = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]]}
    for text, cause in [
        ("id\tx\ty\nivy\tabout 0\t3\nivy\t-2\t-2\nivy\t0\t-1\nivy\t2\t-2\n", "line 2"),
        (json.dumps({"type": "GeometryCollection", "geometries": [square, square | {"type": "POLYGON"}]}), "'POLYGON'"),
    ]:
        (tmp_path / "leaves").write_text(text)
        with pytest.raises(plg.InputError, match=cause):
            plg.read_outlines(tmp_path / "leaves")
