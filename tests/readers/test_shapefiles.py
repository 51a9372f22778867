import pytest
import shapely

import ensemble_plg as plg

from ..reference import DART, FRAME
from .samples import outlines_in, shapefile_parts, zipped

BOXES = [shapely.box(100, 100, 101, 100 + k) for k in (1, 2, 3)]


def read(folder, parts):
    return outlines_in(folder, zipped({f"a/b.{suffix}": content for suffix, content in parts.items()}))


def names(found):
    return [each.name.removeprefix("f_") for each in found]


def test_it_is_read_alone_with_its_companions_and_zipped(tmp_path):
    two = shapely.MultiPolygon([shapely.box(0, 0, 1, 2), shapely.Polygon(DART + 9)])
    parts = shapefile_parts(frame=FRAME.polygon, two=two)
    assert names(outlines_in(tmp_path, parts["shp"])[0]) == ["1", "2_1", "2_2"]
    (tmp_path / "f.dbf").write_bytes(parts["dbf"])
    named, _ = outlines_in(tmp_path, parts["shp"])
    assert names(named) == ["frame", "two_1", "two_2"] and named[2].attributes == {"NAME": "two"}
    assert read(tmp_path, parts)[0] == named
    assert all(each.matches(plg.Outline(other)) for each, other in zip(named, (FRAME.polygon, *two.geoms), strict=True))


@pytest.mark.parametrize(
    ("name", "encoding", "cpg", "language"),
    [
        ("Клён", "cp1251", "1251", 0),
        ("Клён", "cp1251", "ANSI 1251\r\n", 0x57),
        ("Клён", "cp866", "", 0x65),
        ("Клён", "iso8859-5", "88595", 0),
        ("Клён", "utf-8", "", 0x57),
        ("Клён", "utf-8", "\ufeff65001", 0),
        ("Jeřáb", "cp1250", "windows-1250", 0),
        ("Œillet", "cp1252", "ISO-8859-1", 0),
        ("橡树", "gbk", "GB2312", 0),
        ("橡樹", "big5", "Big-5", 0),
        ("かし", "cp932", "", 0x13),
    ],
)
def test_names_keep_their_code_page(tmp_path, name, encoding, cpg, language):
    parts = shapefile_parts(encoding, **{name: BOXES[0], "ash": BOXES[1]})
    table = parts["dbf"][:29] + bytes([language]) + parts["dbf"][30:]
    found, said = read(tmp_path, parts | {"dbf": table, "cpg": cpg})
    assert names(found) == [name, "ash"] and not said


def test_a_code_page_that_is_guessed_is_told(tmp_path):
    found, said = read(tmp_path, shapefile_parts("cp1252", Föhre=BOXES[0], ash=BOXES[1]))
    assert names(found) == ["Föhre", "ash"] and "taken to be in code page 1252" in said


def test_deleted_records_are_gone(tmp_path):
    parts = shapefile_parts(oak=BOXES[0], ash=BOXES[1], elm=BOXES[2])
    found, said = read(tmp_path, parts | {"dbf": parts["dbf"].replace(b" ash", b"*ash").replace(b" elm", b"\0elm")})
    assert [(each.name, each.area) for each in found] == [("f_oak", 1), ("f_elm", 3)] and "1 deleted record" in said


def test_an_edited_shape_is_read_where_the_index_says(tmp_path):
    edited, table = shapefile_parts(a=BOXES[0], b=BOXES[1], c=BOXES[2]), shapefile_parts(oak=BOXES[0], ash=BOXES[1])
    index = edited["shx"][:100] + edited["shx"][116:] + edited["shx"][108:116]
    found, _ = read(tmp_path, {"shp": edited["shp"], "shx": index, "dbf": table["dbf"]})
    assert [(each.name, each.area) for each in found] == [("f_oak", 3), ("f_ash", 2)]


def test_a_table_that_does_not_fit_is_told(tmp_path):
    found, said = read(tmp_path, shapefile_parts(a=BOXES[0], b=BOXES[1]) | {"dbf": shapefile_parts(a=BOXES[0])["dbf"]})
    assert names(found) == ["1", "2"] and "its .dbf has 1 record for 2 shapes" in said
