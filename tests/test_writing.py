"""Every kind of output is written whole or not at all, and users' text in it stays text."""

import contextlib
import csv
import errno
import io
import json
import os
import resource
import shutil
import sqlite3
import stat
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
import shapely

import ensemble_plg as plg
from ensemble_plg import exporting
from ensemble_plg.cli import main
from ensemble_plg.host import writing

from .helpers import ROOT

OLD = b"the old file"
COMMANDS = {
    **{f"a.{end}": "draw disk --objects 5 -o" for end in ["png", "pdf", "svg", "jpg", "tif", "gif"]},
    **{f"a.{end}": "export disk --objects 200 -o" for end in ["csv", "geojson", "gpkg"]},
    **{f"a.{end}": "export sphere --objects 200 -o" for end in ["xyz", "vtk"]},
    "sheet.png": "outlines {leaf} -o",
    "phi.pdf": "plot {run} --format pdf -o",
    "a.nc": "merge {run} --overwrite -o",
}


@pytest.fixture(params=COMMANDS)
def output(request, here, small_file, monkeypatch):
    """A file that is there already, and the command that would replace it."""
    monkeypatch.setattr(plg.animate, "__defaults__", (None, 2))  # frames
    (path := here / request.param).write_bytes(OLD)
    words = [word.format(leaf=ROOT / "docs/leaf.csv", run=small_file) for word in COMMANDS[path.name].split()]
    return path, [*words, "." if words[0] == "plot" else path.name]


@contextlib.contextmanager
def room_for(size):
    """A limit on the size of files makes writes fail part-way, as a full disk does."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        with mock.patch("sys.dont_write_bytecode", True):  # which Python would leave cut short
            yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_ctrl_c_leaves_the_old_file(output, monkeypatch, capsys):
    path, words = output

    def interrupt(draft, mode):
        assert draft.stat().st_size > len(OLD) and path.read_bytes() == OLD  # as a kill would find them
        raise KeyboardInterrupt

    monkeypatch.setattr(writing, "_sync", interrupt)
    assert main(words) == 130 and capsys.readouterr().err.endswith("ensemble-plg: interrupted\n")
    assert path.read_bytes() == OLD and os.listdir() == [path.name]


def test_a_full_disk_leaves_the_old_file(output, capsys):
    path, words = output
    assert main(words) == 0
    size = path.stat().st_size
    for other in os.listdir():
        os.remove(other)
    path.write_bytes(OLD)
    for room in (size // 2, size - 100):
        with room_for(room):
            code = main(words)
        assert code == 1 and f"error: could not write {path.name}: " in capsys.readouterr().err
        assert path.read_bytes() == OLD and os.listdir() == [path.name]


@pytest.fixture
def figure():
    return plg.new_figure()[0]


@pytest.mark.parametrize("kind", [plg.InputError, plg.RunError])
def test_programs_catch_a_full_disk_as_either_kind(here, figure, kind):
    with room_for(100), pytest.raises(kind, match="could not write a.png: File too large"):
        plg.save_figure(figure, "a.png")


@pytest.mark.parametrize(("code", "status"), [(errno.ENOSPC, 1), (errno.EACCES, 2)])
def test_no_room_for_even_a_name_is_a_failure(here, small_file, monkeypatch, code, status):
    def refuse(*given, **named):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(Path, "mkdir", refuse)
    monkeypatch.setattr(writing.tempfile, "NamedTemporaryFile", refuse)
    assert main(["plot", str(small_file)]) == main(["draw", "disk"]) == status


def test_a_wrong_place_is_bad_input(here, figure):
    (here / "folder.png").mkdir()
    for name, cause in [("gone/a.png", "the folder gone does not exist"), ("folder.png", "is a folder")]:
        with pytest.raises(plg.InputError, match=cause) as refusal:
            plg.save_figure(figure, name)
        assert not isinstance(refusal.value, plg.RunError)


def test_a_link_and_permissions_are_kept(here, figure):
    (target := here / "kept").write_bytes(OLD)
    target.chmod(0o640)
    (link := here / "link.png").symlink_to(target)
    assert plg.save_figure(figure, link) == link and link.is_symlink()
    assert target.read_bytes().startswith(b"\x89PNG") and stat.S_IMODE(target.stat().st_mode) == 0o640
    (usual := here / "usual").touch()
    assert plg.save_figure(figure, "n" * 250).stat().st_mode == usual.stat().st_mode


def test_a_pipe_is_written_into(here, figure):
    os.mkfifo("pipe.svg")
    with open(os.open("pipe.svg", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        assert plg.save_figure(figure, "pipe.svg").is_fifo() and pipe.read().endswith(b"</svg>\n")


def test_two_writers_of_one_name_do_not_mix(here):
    with writing.replacing(here / "a") as first:
        first.write_text("first")
        with writing.replacing(here / "a") as second:
            second.write_text("second")
            second.with_name("a-img0.png").touch()
    assert (here / "a").read_text() == "first" and sorted(os.listdir()) == ["a", "a-img0.png"]


EXPORT = "export disk --objects 20 -o a.gpkg".split()
EDIT = "UPDATE gpkg_contents SET description = 'edited'"


@pytest.fixture
def database(here):
    assert main(EXPORT) == 0
    with contextlib.closing(sqlite3.connect("a.gpkg", isolation_level=None)) as database:
        yield database


def assert_has_the_edit(path):
    with contextlib.closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert database.execute("SELECT description FROM gpkg_contents").fetchall() == [("edited",)]


@pytest.mark.parametrize("mode", ["WAL", "DELETE"])
def test_a_geopackage_that_is_held_open_keeps_its_edits(database, capsys, mode):
    database.executescript(f"PRAGMA journal_mode = {mode}; {EDIT}")
    assert main(EXPORT) == 2 and "a.gpkg is open in another program" in capsys.readouterr().err
    database.close()
    assert_has_the_edit("a.gpkg")
    assert [main(EXPORT), main(EXPORT)] == [0, 0] and os.listdir() == ["a.gpkg"]


def test_a_geopackage_that_another_machine_has_locked_is_kept(database, monkeypatch, capsys):
    monkeypatch.setattr(exporting, "is_open_anywhere", lambda path: False)
    database.execute("BEGIN IMMEDIATE")
    assert main(EXPORT) == 2 and "a.gpkg is open in another program" in capsys.readouterr().err


def test_the_log_of_a_gis_that_crashed_is_kept(database, capsys):
    database.close()
    script = f"PRAGMA journal_mode = WAL; {EDIT}"
    code = f"import os, sqlite3; (gis := sqlite3.connect('a.gpkg')).executescript({script!r}); os._exit(0)"
    subprocess.run([sys.executable, "-c", code], check=True)
    shutil.copy("a.gpkg-wal", "deleted.gpkg-wal")
    assert main(EXPORT) == main([*EXPORT[:-1], "deleted.gpkg"]) == 2
    assert "a.gpkg-wal may hold edits" in capsys.readouterr().err
    assert_has_the_edit("a.gpkg")


def test_a_geopackage_that_is_opened_during_the_export_is_kept(database, monkeypatch):
    database.close()
    polygons, held = plg.Packing.polygons, []

    def while_a_gis_opens_it(*given):
        held.append(sqlite3.connect("a.gpkg"))
        held[-1].executescript(f"PRAGMA journal_mode = WAL; {EDIT}")
        return polygons(*given)

    monkeypatch.setattr(plg.Packing, "polygons", while_a_gis_opens_it)
    assert main(EXPORT) == 2
    held.pop().close()
    assert_has_the_edit("a.gpkg")


def test_listed_outlines_hold_no_formula_and_numbers_stay_numbers(here, capsys):
    fields = {"=key": "=2+2", "b": "@SUM(1)", "c": "\t-1+1", "d": -3.5, "e": "-1e-3", "f": "+7", "g": "a\r=2+2"}
    geometry = shapely.box(-300, -300, -100, -200).__geo_interface__
    (here / "=f.json").write_text(json.dumps({"type": "Feature", "properties": fields, "geometry": geometry}))
    assert main(["outlines", "=f.json", "--format", "csv"]) == 0
    (row,) = csv.DictReader(io.StringIO(capsys.readouterr().out, newline=""))
    assert (row["name"], float(row["centre_x"])) == ("'=f", -200)
    written = [row[key] for key in ["'=key", *"bcdefg"]]
    assert written == ["'=2+2", "'@SUM(1)", "'\t-1+1", "-3.5", "-1e-3", "+7", "a\r=2+2"]


def test_exported_species_are_no_formulas(here):
    mixture = plg.Mixture([plg.Outline(shapely.box(0, 0, 2, 1), "=2+2"), "disk"])
    packing = plg.pack(mixture, objects=30, region=shapely.box(-900, -900, -500, -500))
    exporting.export(packing, here / "a.csv")
    rows = list(csv.DictReader((here / "a.csv").read_text().splitlines()))
    assert {row["species_name"] for row in rows} == {"'=2+2", "disk"}
    assert [float(row["x"]) for row in rows] == packing.x.tolist()


def test_a_regions_name_is_plain_text_in_the_notes():
    region = plg.Region("*a*_<b>\n50%", plg.read_region("square").rings)
    ds = plg.simulate("disk", seeds=3, objects=5000, region=region, jobs=1)
    assert "region \\*a\\*\\_\\<b\\>\n50%." in plg.format_table(ds, "markdown")
    assert "region {*}a{*}\\_\\textless{}b\\textgreater{}\n% 50\\%." in plg.format_table(ds, "latex")
