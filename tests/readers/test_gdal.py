"""GeoPackages, KML and DXF."""

import contextlib
import socket
import sqlite3
import sys

import numpy as np
import pytest
import shapely

import ensemble_plg as plg
from ensemble_plg.readers.maps import gdal

from ..helpers import refusals_within_1_gib
from ..reference import DART, FRAME
from .samples import outlines_in, zipped

pyogrio = pytest.importorskip("pyogrio")

FIELD = shapely.box(10, 60, 10.02, 60.01)


def add_layer(path, name, geometries, crs="EPSG:32622", **columns):
    values = [np.ma.masked_equal(each, -1) for each in columns.values()]
    pyogrio.raw.write(
        path,
        shapely.to_wkb(geometries),
        [each.data for each in values],
        list(columns),
        [np.ma.getmaskarray(each) for each in values],
        layer=name,
        driver="GPKG",
        geometry_type="Point" if isinstance(geometries[0], shapely.Point) else "Unknown",
        crs=crs,
    )


def altered(path, script):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path.read_bytes()


def test_a_geopackage_gives_its_polygons_with_their_fields_and_numbers(tmp_path):
    path = tmp_path / "a.gpkg"
    crowns = [shapely.Polygon(DART), shapely.box(0, 0, 1, 1), FRAME.polygon, None]
    add_layer(path, "stems", [shapely.Point(0, 0), shapely.Point(1, 1)])
    add_layer(path, "crowns", crowns, species=np.array(["Дуб", "ash", "ash", "elm"], object), plot=[1, 2, -1, 4])
    found, said = outlines_in(tmp_path, altered(path, "DELETE FROM crowns WHERE fid = 2; PRAGMA journal_mode = WAL"))
    assert found == [plg.Outline(DART, "f_1"), plg.Outline(FRAME.polygon, "f_3")]
    assert [each.attributes for each in found] == [{"species": "Дуб", "plot": 1}, {"species": "ash", "plot": None}]
    assert type(found[0].attributes["plot"]) is int and said.endswith("left out 2 loose points, 1 empty feature")


def test_each_layer_has_its_own_system(tmp_path):
    add_layer(path := tmp_path / "a.gpkg", "fields", [FIELD], "EPSG:4258")
    add_layer(path, "beds", [FIELD])
    (tmp_path / "f-wal").write_text("an edit")
    found, said = outlines_in(tmp_path, path.read_bytes())
    assert {each.name: each.area for each in found} == pytest.approx(
        {"f_fields_1": 1.2432e6, "f_beds_1": 2e-4}, rel=1e-4
    )
    assert all(part in said for part in ("projected", "has 2 layers", "the edits in f-wal are not read"))
    with pytest.raises(plg.InputError, match="cut short, damaged, or not a GeoPackage"):
        outlines_in(tmp_path, path.read_bytes()[:20_000])


def kml(body):
    return f'<?xml version="1.0" encoding="windows-1251"?><kml xsi:a="b"><Document>{body}</Document></kml>'.encode(
        "cp1251"
    )


def ring(box):
    points = " ".join(f"{x}, {y},0" for x, y in box.exterior.coords)
    return f"<LinearRing><coordinates>\n{points}\n</coordinates></LinearRing>"


def test_kml_gives_its_placemarks_with_their_data_and_follows_no_link(tmp_path):
    holes = [shapely.box(x, 60.002, x + 0.002, 60.004) for x in (10.002, 10.016)]
    outer = f"<outerBoundaryIs>{ring(FIELD)}</outerBoundaryIs>"
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.kml"
        content = kml(
            f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"
            f"<Placemark><name>Дуб</name><styleUrl>{address}#a</styleUrl><Polygon>{outer}</Polygon></Placemark>"
            '<Folder><name>north</name><Placemark><name>ash</name><ExtendedData><Data name="plot"><value>3</value>'
            "</Data></ExtendedData><MultiGeometry><Point><coordinates>10,60</coordinates></Point>"
            f"<Polygon>{outer}<innerBoundaryIs>{''.join(map(ring, holes))}</innerBoundaryIs></Polygon>"
            "</MultiGeometry></Placemark></Folder>"
        )
        (oak, ash), said = outlines_in(tmp_path, zipped({"doc.kml": content, "icon.png": b""}))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert (oak.name, oak.area) == ("f_Дуб", pytest.approx(1.2432e6, rel=1e-4))
    assert ash.attributes == {"name": "ash", "folder": "north", "plot": "3"} and len(ash.holes) == 2
    assert all(part in said for part in ("projected", "1 loose point", "1 link"))
    with pytest.raises(plg.InputError, match="'1O.02,60.0,0' is not longitude,latitude"):
        outlines_in(tmp_path, content.replace(b"10.02", b"1O.02"))


def entity(kind, layer="0", **values):
    """The values go by their codes, as in c10=1."""
    return f"  0\n{kind}\n  8\n{layer}\n" + "".join(f"{code[1:]:>3}\n{value}\n" for code, value in values.items())


def dxf(entities, blocks=""):
    layers = "0\nTABLE\n2\nLAYER\n0\nLAYER\n2\noff\n70\n0\n62\n-7\n0\nENDTAB\n"
    sections = {"TABLES": layers, "BLOCKS": blocks, "ENTITIES": "".join(entities)}
    return (
        "999\nmade here\n"
        + "".join(f"0\nSECTION\n2\n{key}\n{each}0\nENDSEC\n" for key, each in sections.items())
        + "0\nEOF\n"
    )


def block(name, body):
    return f"0\nBLOCK\n2\n{name}\n{body}0\nENDBLK\n"


def circle(x, radius, layer="0", **values):
    return entity("CIRCLE", layer, c10=x, c20=0, c40=radius, **values)


def test_dxf_gives_its_closed_figures_and_counts_the_rest(tmp_path):
    chord = entity("LINE", c10=17, c20=0, c11=23, c21=0)
    drawing = [
        circle(0, 5, "Клён"),
        circle(2, 1, "Клён"),
        circle(-2, 1, r"\U+00E9"),
        entity("ARC", c10=20, c20=0, c40=3, c50=0, c51=180),
        chord,
        chord,
        entity("INSERT", c2="disk", c10=40, c20=0, c41=2, c42=2),
        entity("LINE", c10=0, c20=9, c11=5, c21=9),
        circle(60, 1, "off"),
        circle(0, 99, c67=1),
        entity("DIMENSION", c2="*D1"),
        entity("SPLINE", c71=3, c74=2, c11=10, c21=0),
    ]
    blocks = block("disk", circle(0, 1)) + block("*D1", circle(80, 1))
    found, said = outlines_in(tmp_path, dxf(drawing, blocks).replace("\n", " \r\n"))
    assert [each.area / np.pi for each in found] == pytest.approx([24, 1, 4.5, 4], rel=1e-3)
    assert [each.attributes["layer"] for each in found] == ["Клён", "é", "0", "0"]
    parts = ("1 closed line inside another for holes", "1 open line", "2 hidden lines", "1 DIMENSION, 1 SPLINE given")
    assert all(part in said for part in parts)
    with pytest.raises(plg.InputError, match="cut short"):
        outlines_in(tmp_path, dxf(drawing)[:400])


def test_a_fill_and_its_border_are_one_figure(tmp_path):
    corners = [(0, 0), (4, 0), (0, 3)]
    sides = [
        entity("LINE", c10=a, c20=b, c11=c, c21=d)
        for (a, b), (c, d) in zip(corners, np.roll(corners, 1, 0), strict=True)
    ]
    fills = [entity("SOLID", c10=x, c20=0, c11=x + 4, c21=0, c12=x, c22=3, c13=x, c23=3) for x in (0, 9)]
    assert [each.area for each in outlines_in(tmp_path, dxf(sides + fills))[0]] == [6, 6]


def test_no_other_driver_sees_the_file_and_a_users_own_pyogrio_keeps_them_all(tmp_path):
    (tmp_path / "other.geojson").write_text(shapely.to_geojson(FIELD))
    source = f"<SrcDataSource>{tmp_path / 'other.geojson'}</SrcDataSource>"
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>'.encode()
    with pytest.raises(plg.InputError, match="not recognized"):
        gdal.read_layers(pointer, "DXF")
    assert pyogrio.read_info(pointer)["features"] == 1


def test_without_the_extra_the_message_gives_the_line_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(plg.InputError, match=r'is a DXF drawing, which needs.*install .*"pyogrio>='):
        outlines_in(tmp_path, dxf([circle(0, 1)]))


def test_past_a_limit_the_refusal_is_clear_under_a_cap_on_memory(here):
    def endless(geometry, note):
        add_layer(path := here / "a.gpkg", "a", [FIELD])
        rows = f"WITH RECURSIVE n(k) AS (SELECT 1 UNION ALL SELECT k + 1 FROM n) SELECT k AS fid, {geometry} AS geom"
        content = altered(path, f"ALTER TABLE a RENAME TO b; CREATE VIEW a AS {rows}, {note} AS note FROM n, b")
        path.unlink()
        return content

    copies = "".join(block(f"b{k}", entity("INSERT", c2=f"b{k - 1}") * 10) for k in range(1, 10))
    entities = "".join(f'<!ENTITY e{k} "{f"&e{k - 1};" * 10}">' for k in range(1, 10))
    files = {
        "has over 200,000 features": endless("b.geom", "1"),
        "swells to more than": endless("b.geom", "hex(zeroblob(20000000))"),
        "with the copies of its blocks": dxf([entity("INSERT", c2="b9")], block("b0", circle(0, 1)) + copies).encode(),
        "entity that is nested": f'<!DOCTYPE kml [<!ENTITY e0 "ha">{entities}]><kml>&e9;</kml>'.encode(),
        "3,000,000 points": kml(
            f"<Placemark><LineString><coordinates>{'1,2,0 ' * 3_000_001}</coordinates></LineString></Placemark>"
        ),
        "1,000,000 XML elements": kml("<a/>" * 1_000_001),
    }
    for cause, message in zip(files, refusals_within_1_gib(files.values()), strict=True):
        assert cause in message


def test_a_geopackage_keeps_its_own_field_layer_and_every_digit_and_its_degrees(tmp_path):
    path, code = tmp_path / "a.gpkg", 2**53 + 1
    add_layer(path, "old", [FIELD, FIELD], "EPSG:4979", layer=[7, 8], code=[code, -1])
    add_layer(path, "new", [FIELD], "EPSG:4979")
    found, _ = outlines_in(tmp_path, path.read_bytes(), pick="gpkg_layer=old")
    assert [(each.attributes["layer"], each.attributes["code"]) for each in found] == [(7, code), (8, None)]
    assert found[0].area == pytest.approx(1.243e6, rel=1e-3)


def test_extended_data_do_not_overwrite_a_placemarks_name(tmp_path):
    data = '<ExtendedData><Data name="name"><value>oak</value></Data></ExtendedData>'
    ring = "<LinearRing><coordinates>10,60 11,60 11,61 10,60</coordinates></LinearRing>"
    found, _ = outlines_in(tmp_path, f"<kml><Placemark><name>x</name>{data}{ring}</Placemark></kml>")
    assert dict(found[0].attributes) == {"name": "x", "data.name": "oak"}
