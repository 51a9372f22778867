"""A coordinate system, from a file or a GeoDataFrame to an export."""

import json
import re
import shlex
import sys
import warnings

import numpy as np
import pyproj
import pytest
import shapely
import tifffile

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.shapes.systems import are_the_same, portable

from .samples import geojson, inked, outlines_in, shapefile_parts
from .test_degrees import FIELD, shapefile_with, system

PLOT = shapely.box(500_000, 6_650_000, 500_100, 6_650_060)
ARC_INFO = "Projection UTM\nZone 32\nDatum WGS84\nSpheroid WGS84\nUnits METERS\nZunits NO\nParameters\n"


def esri(code):
    return pyproj.CRS(code).to_wkt("WKT1_ESRI")


class Frame:
    """What a GeoDataFrame shows of itself."""

    def __init__(self, geometries, crs, fields=None):
        self.__geo_interface__, self.crs = json.loads(geojson(geometries, fields)), pyproj.CRS(crs)


@pytest.mark.parametrize(
    "name", ["EPSG:7035", "CRS84", "urn:ogc:def:crs,crs:EPSG::4258,crs:EPSG::5783", "+proj=longlat"]
)
def test_any_name_of_a_system_in_degrees_is_understood(tmp_path, name):
    (found,), said = outlines_in(tmp_path, geojson([shapely.box(1, 1, 2, 2)], crs=system(name)))
    assert found.area == pytest.approx(1.2305e10, rel=1e-3) and said.endswith("measured in metres")


@pytest.mark.parametrize("name", ["EPSG:6339", esri(25832)])
def test_a_projected_system_is_flat_whatever_its_numbers(tmp_path, name):
    (found,), said = outlines_in(tmp_path, geojson([FIELD], crs=system(name)))
    assert found.area == pytest.approx(FIELD.area) and not said


def test_a_system_that_names_a_file_is_not_followed(tmp_path):
    (tmp_path / "systems").write_text("<1> +proj=longlat +datum=WGS84 <>")
    named = system(f"+init={tmp_path / 'systems'}:1")
    assert outlines_in(tmp_path, geojson([shapely.box(1, 1, 2, 2)], crs=named))[0][0].area == 1


@pytest.mark.parametrize(
    ("code", "note"),
    [("EPSG:3857", "areas are up to 4 times those on the ground"), ("EPSG:4087", "stretches shapes by up to 100%")],
)
def test_a_file_and_a_frame_are_told_of_a_map_that_is_not_to_scale(tmp_path, code, note):
    x, y = pyproj.Proj(code)(10, 60)
    square = shapely.box(x, y, x + 100, y + 100)
    assert note in outlines_in(tmp_path, geojson([square], crs=system(code)))[1]
    for read in (plg.Outline, plg.read_outline, plg.read_region):
        with pytest.warns(plg.EnsembleWarning, match=note):
            assert read(Frame([square], code)).area == pytest.approx(10_000)


def test_another_body_than_the_earth_is_told(tmp_path):
    assert (
        "not of the Earth, but it is measured as if it were; true lengths are 0.272 times"
        in (outlines_in(tmp_path, shapefile_with(esri("ESRI:104903")))[1])
    )


def test_wide_outlines_that_look_like_degrees_are_told(tmp_path):
    lands = [shapely.box(20.1, 55.2, 40.5, 65.4), shapely.box(-120.4, 30.1, -90.2, 50.7)]
    found, said = outlines_in(tmp_path, "\n".join(each.wkt for each in lands))
    assert found[0].area == pytest.approx(lands[0].area) and "look like degrees" in said
    with pytest.warns(plg.EnsembleWarning, match='look like degrees.*coordinates="degrees"'):
        plg.read_region(lands)


def test_a_frame_is_read_as_its_file_is(tmp_path):
    fields = [shapely.affinity.scale(FIELD, size, size) for size in (1, 2, 0.01)]
    records = [{"name": name, "kind": kind} for name, kind in ("ax", "by", "cx")]
    options = {"pick": "kind=x", "min_area": 1000}
    (from_file,), _ = outlines_in(tmp_path, geojson(fields, records), **options)
    with pytest.warns(plg.EnsembleWarning, match="^it is projected from degrees.*left out 1 outline") as caught:
        (found,) = plg.read_outlines(Frame(fields, "EPSG:4326", records), **options)
    assert (found.name, found.corners, found.area, found.notes) == ("outline_a", from_file.corners, from_file.area, ())
    assert len(caught) == 1 and found.attributes == records[0]
    with pytest.raises(plg.InputError, match="different coordinate systems"):
        plg.read_region([Frame([PLOT], "EPSG:32632"), Frame([PLOT], "EPSG:32633")])


def test_a_polygon_with_heights_is_seen_from_above_with_a_note():
    with pytest.warns(plg.EnsembleWarning, match="z varies in 1 outline"):
        assert plg.Outline(shapely.Polygon([(0, 0, 0), (4, 0, 0), (4, 2, 3)])).area == 4


def test_a_geotiff_is_placed_by_a_matrix_or_with_no_system(here):
    lake = (255 * inked(shapely.affinity.scale(shapely.Point(100, 100).buffer(40), 2, 1), (200, 200))).astype(np.uint8)
    south_up = (34264, "d", 16, (0.001, 0, 0, 10, 0, 0.001, 0, 59.9, *[0] * 7, 1))
    tifffile.imwrite(
        "a.tif", lake, extratags=[south_up, (34735, "H", 12, (1, 1, 0, 2, 1024, 0, 1, 2, 2048, 0, 1, 4326))]
    )
    with pytest.warns(plg.EnsembleWarning, match="2 times as tall"):
        assert np.ptp(plg.read_outline("a.tif").corners, axis=0) == pytest.approx([2, 2], rel=0.02)
    tifffile.imwrite("b.tif", lake, extratags=[(33550, "d", 3, (1, 1, 0)), (33922, "d", 6, (0, 0, 0, 5e5, 6e6, 0))])
    with pytest.warns(plg.EnsembleWarning, match="its map's coordinates"):
        assert plg.read_region("b.tif").rings[0].mean(axis=0) == pytest.approx((5e5 + 100, 6e6 - 100), abs=5)
    tifffile.imwrite("c.tif", lake)
    (here / "c.tfw").write_text("1\n0\n0\n-1\n500000\n6000000\n")
    with pytest.warns(plg.EnsembleWarning, match="c.tfw is not read, so pixels are used"):
        assert plg.read_region("c.tif").kind == "y_down"


def as_a_shapefile(folder, polygon, prj):
    (folder / "plot.shp").write_bytes(shapefile_parts(a=polygon)["shp"])
    (folder / "plot.prj").write_text(prj, "utf-8")
    return "plot.shp"


@pytest.mark.parametrize("output", ["out.geojson", "out.gpkg"])
@pytest.mark.parametrize(
    ("polygon", "prj", "code"),
    [
        (PLOT, f"\ufeff{esri(25832)}", 25832),
        (PLOT, ARC_INFO, 32632),
        (shapely.box(1, 1, 2, 2), esri(4326), 4326),
        (shapely.box(1, 1, 2, 2), "Projection GEOGRAPHIC\nDatum WGS84\nUnits DD\nParameters\n", 4326),
        (shapely.box(10, 60, 12, 61), "undefined", None),
    ],
    ids=["with a mark", "Arc/Info", "degrees", "Arc/Info in degrees", "none"],
)
def test_an_export_lies_where_its_region_does_and_reads_back(here, polygon, prj, code, output):
    pyogrio = pytest.importorskip("pyogrio")
    assert (
        main(["export", "square", "--objects", "9", "--region", as_a_shapefile(here, polygon, prj), "-o", output]) == 0
    )
    crs = pyogrio.read_info(output)["crs"]
    assert pyproj.CRS(crs).to_epsg() == code if code else not crs or pyproj.CRS(crs).is_engineering
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):
        areas = plg.pack("square", objects=9, region="plot.shp").to_dataframe()["area"]
        assert [each.area for each in plg.read_outlines(output)] == pytest.approx(list(areas), rel=1e-3)


def test_a_system_that_nobody_knows_is_left_out_with_a_warning(here, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert main(f"export square --objects 9 --region {as_a_shapefile(here, PLOT, ARC_INFO)} -o a.json".split()) == 0
    assert "gets no coordinate system" in capsys.readouterr().err


def test_geojson_is_wound_anticlockwise_even_from_a_picture(here):
    tifffile.imwrite("plot.tif", (255 * inked(shapely.box(20, 20, 200, 100))).astype(np.uint8))
    assert main("export square --objects 9 --region plot.tif -o a.geojson".split()) == 0
    assert all(each.exterior.is_ccw for each in shapely.from_geojson((here / "a.geojson").read_text()).geoms)


def test_a_stored_system_is_the_same_however_it_was_written(here):
    for seeds, name in enumerate([f"ï»¿{esri(25832)}", "EPSG:25832"], start=1):
        region = plg.Region("plot", plg.read_region(PLOT).rings, "flat", name)
        with warnings.catch_warnings(record=True, action="always") as caught:
            plg.simulate("square", seeds=seeds, objects=100, jobs=1, region=region, output="a.nc")
        assert not [each for each in caught if "system" in str(each.message)]


@pytest.mark.parametrize("other_system", ["EPSG:32622", "EPSG:32623"])
def test_the_hint_on_a_regions_layers_can_be_pasted(here, capsys, other_system):
    from .test_gdal import add_layer

    add_layer(here / "site.gpkg", "the plot", [PLOT])
    add_layer(here / "site.gpkg", "pond", [shapely.affinity.translate(PLOT, 1000)], other_system)
    words = "export square --objects 50 --region site.gpkg -o a.csv".split()
    main(words)
    hint = capsys.readouterr().err.partition(" takes one")[0].rpartition("; ")[2]
    assert hint == "--region-pick 'layer=the plot'" and main([*words, *shlex.split(hint)]) == 0
    assert np.genfromtxt("a.csv", delimiter=",", names=True)["x"].max() < 500_100


@pytest.mark.parametrize("code", [2193, 3006, 3035, 31467])
def test_a_system_is_its_own_definition_whatever_the_order_of_its_axes(code):
    for form in ("WKT1_GDAL", "WKT1_ESRI"):
        text = re.sub(r',AXIS\[.*?\]|,AUTHORITY\["EPSG","\d+"\](?=\]$)', "", pyproj.CRS(code).to_wkt(form))
        assert are_the_same(f"EPSG:{code}", text) and not are_the_same("EPSG:32632", text)


def test_a_year_is_no_code_and_unlike_datums_differ():
    assert [portable(name) for name in ("GDA2020", "GDA2020 / MGA zone 55", "survey 2020", "EPSG 2020")] == [
        "EPSG:7844",
        "EPSG:7855",
        "",
        "EPSG:2020",
    ]
    assert not are_the_same("EPSG:7855", "EPSG:28355") and not are_the_same("EPSG:25832", "EPSG:32632")


@pytest.mark.parametrize(("crs", "units"), [("EPSG:32632", "m"), ("EPSG:2263", "ft"), ("EPSG:4326", "degree")])
@pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")
def test_the_corners_and_the_sites_in_a_file_have_their_units(here, crs, units):
    request = {"region": Frame([shapely.box(0, 0, 1, 1)], crs), "sites": [(0.2, 0.3), (0.5, 0.5)], "output": "e.nc"}
    for seeds in (1, 2):
        ds = plg.simulate("disk", seeds=seeds, jobs=1, **request)
        assert ds["region_corners"].units == ds["site_places"].units == units
