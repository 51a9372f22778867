import json

import pytest
import shapely

import ensemble_plg as plg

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
        rows("{y},{x}", "Latitude,Longitude\n"),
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
        "SRID=4326;" + shapely.MultiPolygon([shapely.force_3d(POLYGON)]).wkt.lower(),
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
def test_an_outline_as_people_save_it(tmp_path, content):
    assert read(tmp_path, content) == plg.Outline(POINTS, "leaf")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (b"PK\3\4\0\0\1\2", "is not text"),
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
        ("0,0\n4,0\n0,4\n0,0\n\n7,7\n9,7\n7,9\n", "line 4.*several polygons"),
        (f"{POLYGON.wkt}\n{POLYGON.wkt}", "line 2.*several polygons"),
        ("POLYGON ((0 0, 9 0, 0 9, 0 0), (1 1, 2 1, 1 2, 1 1))", "a hole"),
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
