"""From a user's files to results, and from packings to other programs."""

import io
import json
import os
import sys

import matplotlib.style
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.plots.sheets import draw_sheet
from ensemble_plg.readers import pictures
from ensemble_plg.readers.batches import read_batch
from ensemble_plg.readers.reading import Backdrop, Choices, Reading
from ensemble_plg.shapes.traces import Trace

from ..dataset.test_journal import run_without_finishing
from ..helpers import assert_same_members, outline_of
from ..readers.samples import geojson
from ..reference import DART, FRAME, HOOK, leaf

BOW = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])


@pytest.fixture
def files(here):
    (here / "two.wkt").write_text(f"{FRAME.polygon.wkt}\n{HOOK.polygon.wkt}")
    (here / "mixed.wkt").write_text(f"{BOW.wkt}\n{shapely.Polygon(DART).wkt}")
    (here / "empty.csv").touch()


def test_what_was_read_is_listed_and_drawn(files, here, capsys):
    assert main(["outlines", "two.wkt", "-o", "sheet.png"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[2].split() == ["two_1", "12", "2", f"{23 / 35:.3f}", "3.5,2.5"]
    assert "centroid lies outside" in lines[3] and "on one core" in lines[-2] and (here / "sheet.png").exists()


def test_csv_and_json_are_utf8_on_any_console(here, monkeypatch, capsys):
    fields = [{"name": "Дуб, 1", "area": 1.5, "class": {"name": "樹"}}, {"name": "Klón", "area": np.nan}]
    (here / "f.json").write_text(geojson([shapely.box(0, 0, 2, 1), shapely.box(0, 0, 3, 3), None], [*fields, {}]))

    def printed(form):
        monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
        assert main(["outlines", "f.json", "--format", form]) == 0
        return sys.stdout.buffer.getvalue().decode()

    table = pd.read_csv(io.StringIO(printed("csv")), keep_default_na=False)
    assert table["attributes.name"].tolist() == ["Дуб, 1", "Klón"] and table["class.name"].tolist() == ["樹", ""]
    assert table["area"].tolist() == [2, 9] and table["perimeter"].tolist() == [6, 12]
    first, second = json.loads(printed("json"))
    assert (first["area"], first["attributes"], second["attributes"]["area"]) == (2, fields[0], None)
    assert capsys.readouterr().err.count("f.json: left out 1 empty feature") == 2


@pytest.fixture
def scan(here, monkeypatch):
    """A picture whose reader gives a dart in its upper half, and keeps what it was told."""
    told = []
    backdrop = Backdrop(np.full((8, 6, 3), 128, np.uint8), 60, 80)

    def read_picture(raw, choices):
        told.append(choices)
        return Reading([Trace([DART * 5 + 20], y_down=True)], ("left out 7 specks",), backdrop)

    monkeypatch.setattr(pictures, "read_picture", read_picture)
    (here / "scan.png").write_bytes(b"\x89PNG")
    return told


def test_a_pictures_reader_gets_the_choices_and_is_heard_once(scan, here, capsys):
    assert main("outlines scan.png --label -1 --min-area 1e6 -o sheet.png".split()) == 0
    assert "".join(capsys.readouterr()).count("scan.png: left out 7 specks") == 1 and (here / "sheet.png").exists()
    for label in (2, 2.0, np.int64(2**62 + 1), 0.5, (255, 0, 16), np.array([255, 0, 16], np.uint8)):
        with pytest.warns(plg.EnsembleWarning, match="7 specks"):
            plg.read_outline("scan.png", label=label)
    assert [each.label for each in scan] == ["-1", "2", "2", str(2**62 + 1), "0.5", "#ff0010", "#ff0010"]
    assert scan[0].min_area == 1e6


def test_the_sheet_shows_outlines_where_they_lie_in_the_picture_and_in_any_style(scan):
    batch = read_batch(["scan.png"], Choices())
    with matplotlib.style.context("dark_background"):
        above, below = draw_sheet(batch.outlines, batch.pictures).figure.axes
    (ring,) = above.collections[-1].get_segments()
    assert shapely.hausdorff_distance(shapely.Polygon(ring), shapely.Polygon(DART * 5 + 20)) < 1e-9
    assert above.get_xlim() == (0, 60) and above.get_ylim() == (80, 0)
    assert below.texts[0].get_color() == "white" and below.patches[0].get_edgecolor() == (1, 1, 1, 1)


def test_a_run_that_read_its_file_in_another_way_goes_on_by_name(here, capsys):
    fields = [shapely.box(10, 60, 10.02, 60.01), shapely.box(11, 60, 11.03, 60.01)]
    (here / "f.json").write_text(geojson(fields))
    run = "run --objects 100 --jobs 1 --seeds".split()
    assert main([*run, "1", "--outline", "f.json", "--coordinates", "flat"]) == 0
    assert main([*run, "2", "--outline", "f.json"]) == 2
    assert "give --shapes f_1 f_2 in place of the file" in capsys.readouterr().err
    assert main([*run, "2", "--shapes", "f_1", "f_2"]) == 0

    (here / "f.json").write_text(geojson(fields, [{"name": "oak"}, {"name": "ash"}]))
    assert main([*run, "1", "--outline", "f.json", "--pick", "oak"]) == 0
    assert (
        "earlier reading of the same file. To go on with what is stored, give --shapes f_1 f_2"
        in capsys.readouterr().err
    )
    assert main([*run, "1", "--outline", "f.json", "--pick", "oak", "-o", "b.nc"]) == 0
    assert main([*run, "1", "--outline", "f.json", "--pick", "ash", "-o", "b.nc"]) == 0
    assert "earlier reading" not in capsys.readouterr().err


def test_a_batch_names_all_that_is_bad_and_may_go_on_without_it(files, capsys):
    words = "run --outline empty.csv two.wkt mixed.wkt gone.png --seeds 2 --objects 100".split()
    assert main(words) == 2
    errors = capsys.readouterr().err
    assert all(
        part in errors
        for part in ("3 faults", "empty.csv: is empty", "gone.png: cannot be", "mixed_1: the outline crosses")
    )
    assert main([*words, "--skip-bad"]) == 0 and "left out mixed.wkt: mixed_1" in capsys.readouterr().err
    assert plg.load("ensemble.nc")["shape"].values.tolist() == ["mixed_2", "two_1", "two_2"]


def test_an_outline_is_picked_and_given_a_centre_by_name(files, capsys):
    assert (
        main("run --outline two.wkt mixed.wkt --pick two_2 mixed_2 --centre two_2=5,3 --seeds 2 --objects 100".split())
        == 0
    )
    assert plg.packing_from(plg.load("ensemble.nc"), "two_2").case.outline == outline_of(HOOK, "two_2")
    for line, message in [
        ("run --outline two.wkt --pick 3", "--pick: no outline is named '3'; there are two_1, two_2"),
        ("run --outline two.wkt --centre 5,3", "there are 2; or write NAME=X,Y"),
        ("run --outline two.wkt --centre two_1=2,2", "does not lie inside"),
        ("run --sample 3", "--sample: goes with --outline"),
        ("run --outline two.wkt --min-area -1", "--min-area: must lie from 0"),
        ("outlines two.wkt --label 1", "two.wkt: is no picture"),
        ("draw two.wkt", "--pick: two.wkt holds 2 outlines"),
        ("export disk -o a.txt", "should end in .csv, .geojson or .gpkg"),
        ("export empty.csv -o empty.csv", "is the file to be read"),
    ]:
        assert main(line.split()) == 2 and message in capsys.readouterr().err


def test_holes_survive_the_file_the_journal_and_a_merge(here, monkeypatch):
    request = {"shapes": [outline_of(FRAME), plg.Outline(leaf(30), "leaf")], "objects": 200, "jobs": 1}
    plg.simulate(**request, seeds=1, output="a.nc")
    run_without_finishing(monkeypatch, **request, seeds=[1], output="b.nc")
    with pytest.warns(plg.EnsembleWarning, match="has not finished"):
        plg.merge(["a.nc", "b.nc"], "c.nc")
    plg.simulate(**request | {"shapes": ["hollow", "leaf"]}, seeds=3, output="c.nc")
    assert_same_members("c.nc", plg.simulate(**request, seeds=3))
    assert plg.packing_from(xr.load_dataset("c.nc"), "hollow").case.outline == outline_of(FRAME)
    assert plg.load("c.nc").attrs["format_version"] == 2
    assert plg.simulate(leaf(30), seeds=1, objects=10, jobs=1).attrs["format_version"] == 1


def test_a_packing_goes_out_as_a_table_and_as_polygons(files, here):
    packing = plg.pack(outline_of(FRAME, "two_1"), 2, 50, seed=4)
    for name in ("p.csv", "p.geojson"):
        assert main(f"export two.wkt --pick 1 --aspect 2 --objects 50 --seed 4 -o {name}".split()) == 0
    table = pd.read_csv("p.csv", index_col="n", dtype=str).astype(float).rename(index=int)
    assert table.equals(packing.to_dataframe()) and np.array_equal(table["theta"], packing.theta)
    features = json.loads((here / "p.geojson").read_text())["features"]
    polygons = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    assert (
        shapely.equals_exact(polygons, packing.polygons(), 1e-15).all()
        and features[7]["properties"]["r"] == packing.r[7]
    )
    np.testing.assert_allclose(shapely.area(polygons), table["area"], rtol=1e-9)
    assert not [name for name in os.listdir() if name.startswith(".")]


def test_a_stored_member_goes_out_whole(here):
    plg.simulate("disk", seeds=1, objects=100_001, jobs=1, output="e.nc")
    assert main(["export", "e.nc"]) == 0 and len(pd.read_csv("packing.csv")) == 100_001
