"""Names and tables that once went wrong without a word."""

import json
import sqlite3
from contextlib import closing

import pytest

import ensemble_plg as plg
from ensemble_plg.cli import main

EXPORT = "export disk --region square --objects 9 -o".split()
SQUARE = "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))"


@pytest.mark.parametrize("name", ["a!b.gpkg", "a;b.gpkg"])
def test_a_name_that_gdal_would_cut_harms_no_other_file(here, capsys, name):
    (here / "b.gpkg").write_bytes(b"mine")
    assert main([*EXPORT, name]) == 2 and "with ! or ;" in capsys.readouterr().err
    assert [(path.name, path.read_bytes()) for path in here.iterdir()] == [("b.gpkg", b"mine")]


def test_a_table_that_was_added_by_sql_is_not_lost(here, capsys):
    assert main([*EXPORT, "t.gpkg"]) == main([*EXPORT, "t.gpkg"]) == 0
    with closing(sqlite3.connect("t.gpkg")) as database:
        database.execute("CREATE TABLE notes(a)")
    assert main([*EXPORT, "t.gpkg"]) == 2 and "would be lost (notes)" in capsys.readouterr().err


def test_sites_go_to_geojson(here):
    (here / "s.csv").write_text("x,y\n.2,.2\n.7,.6\n")
    assert main("export disk --region square --sites s.csv -o o.geojson".split()) == 0
    written = json.loads((here / "o.geojson").read_text())
    assert [each["properties"]["x"] for each in written["features"]] == [0.2, 0.7]
    assert written["packing"]["sites"].startswith("s #")


@pytest.mark.parametrize("header", ["UTM_N,UTM_E", "N,E", "UTMN,UTME", "Ycoord,Xcoord", "Hochwert,Rechtswert"])
def test_a_northing_may_come_first(here, header):
    (here / "n.csv").write_text(f"{header}\n6000000,500000\n6000000,500100\n6000050,500100\n6000050,500000\n")
    assert plg.read_region("n.csv").rings[0].min(axis=0).tolist() == [500_000, 6_000_000]


def test_a_cultivar_keeps_its_quotes(here):
    (here / "s.csv").write_text("x,y,species\n.2,.2,Acer 'Crimson King'\n.7,.6,'Oak'\n")
    assert plg.read_sites("s.csv").labels == ("Acer 'Crimson King'", "Oak")


def test_several_columns_of_geometry_and_several_systems_are_told(here):
    (here / "two.csv").write_text(f'id,crown,plot\n1,"{SQUARE}","{SQUARE.replace("4", "9")}"\n')
    with pytest.warns(plg.EnsembleWarning, match="rows with several geometries"):
        plg.read_outlines("two.csv")
    (here / "mixed.wkt").write_text(f"SRID=4326;{SQUARE}\nSRID=32633;{SQUARE}\n")
    with pytest.raises(plg.InputError, match="several coordinate systems"):
        plg.read_outlines("mixed.wkt")
