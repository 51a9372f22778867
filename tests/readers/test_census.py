"""Census tables, each with one habit of real ones. All hold the same three stems."""

import contextlib
import warnings

import numpy as np
import pandas as pd
import pytest

import ensemble_plg as plg
from ensemble_plg.cli import main

from ..helpers import ROOT

DATA = ROOT / "tests" / "data" / "stems"
PLOT, THREE = DATA / "plot.wkt", [[3.5, 2.5], [9.5, 7.5], [16.5, 4.5]]


@contextlib.contextmanager
def noting(words):
    with warnings.catch_warnings(record=True, action="always") as notes:
        yield
    said = " ".join(str(note.message) for note in notes)
    assert words in said if words else not said


@pytest.mark.parametrize(
    ("file", "options", "note"),
    [
        ("census.txt", {}, "did not use 'dbh'"),
        ("crown_radii.csv", {}, ""),
        ("two_pairs.csv", {"x": "px", "y": "PY"}, ""),
        ("summary_rows.csv", {}, "4 rows of summaries"),
        ("two_plots.csv", {"pick": {"plot": 1}}, ""),
        ("two_censuses.csv", {"pick": {"year": 2019.0}}, ""),
        ("forked.csv", {"skip": "repeated"}, "1 stem at the position of another"),
        ("unmapped.csv", {"skip": ["missing"]}, "1 stem with no position"),
        ("just_outside.csv", {"skip": "outside", "window": PLOT}, "1 stem outside"),
        ("units_row.csv", {}, "row of units"),
        ("binomials.csv", {}, 'species=["Genus", "Species"]'),
    ],
)
def test_each_gives_the_three_stems(file, options, note):
    with noting(note):
        sites = plg.read_sites(DATA / file, **options)
    assert sites.points.tolist() == THREE and len(sites.table) == 3
    with warnings.catch_warnings(action="ignore"):
        assert plg.pack("disk", sites=sites, region=PLOT).r == pytest.approx([2.5, 2.5, 3.5])


@pytest.mark.parametrize(
    ("file", "in_python", "flags"),
    [
        ("two_censuses.csv", 'pick={"year": "2019"}', "--sites-pick year=2019"),
        ("forked.csv", 'skip=["repeated"]', "--sites-skip repeated"),
        ("unmapped.csv", 'skip=["missing"]', "--sites-skip missing"),
        ("just_outside.csv", 'skip=["outside"]', "--sites-skip outside"),
        ("two_pairs.csv", 'x="px", y="py"', "--sites-xy px py"),
    ],
)
def test_a_refusal_names_the_way_past_it_in_the_callers_language(here, capsys, file, in_python, flags):
    with warnings.catch_warnings(record=True, action="always") as notes, pytest.raises(plg.InputError) as refusal:
        plg.pack("disk", sites=DATA / file, window=PLOT)
    said = " ".join(map(str, [refusal.value, *(note.message for note in notes)]))
    assert f"`read_sites({in_python})`" in said and " --" not in said
    command = ["export", "disk", "--sites", str(DATA / file), "--window", str(PLOT)]
    assert main(command) == 2
    assert flags in (said := capsys.readouterr().err) and "`" not in said
    assert main([*command, *flags.split()]) == 0
    assert pd.read_csv("packing.csv")[["x", "y"]].values.tolist() == THREE


def test_one_refusal_names_all_the_faults():
    table = {"x": [1, 1, None, 30, 2], "y": [1, 1, 2, 2, 2]}
    with pytest.raises(plg.InputError, match=r'skip=\["missing", "outside", "repeated"\]'):
        plg.pack("disk", sites=table, window=PLOT)


@pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")
def test_the_other_habits():
    assert plg.read_sites(DATA / "census.txt").table["tag"].tolist() == ["0041", "0042", "0043"]
    assert plg.read_sites(DATA / "census.txt", pick={"quadrat": [101, "0201"]}, diameter="dbh").radii.tolist() == [
        106,
        152.5,
    ]
    assert plg.read_sites(DATA / "forked.csv", skip="repeated", radius="radius").radii.tolist() == [2, 1.9, 3.1]
    assert len(plg.read_sites(DATA / "binomials.csv", ["Genus", "Species"]).labels) == 3
    assert len(plg.pack("disk", sites=DATA / "on_the_edge.csv", window=PLOT)) == 5
    for file, area in [("corners_by_row.csv", 200), ("ring_with_hole.csv", 184)]:
        assert (
            plg.pack("disk", sites=THREE, window=DATA / file).window.area == plg.read_region(DATA / file).area == area
        )
    with noting("took the rows of every Plot"):
        assert len(plg.read_sites(DATA / "two_plots.csv")) == 5
    with noting("did not use the rows of 'star'"):
        assert plg.with_traits(plg.Mixture(["disk", "square"]), DATA / "traits.csv").speeds == (1, 3)


def test_corners_that_cross_and_are_not_convex_are_refused(here):
    (here / "ell.csv").write_text("x,y\n0,0\n20,5\n20,0\n10,5\n0,10\n10,10\n")
    with pytest.raises(plg.InputError, match="list them in order"):
        plg.pack("disk", sites=[(1, 1)], window="ell.csv")
    with noting("list them in order"):  # a region is mended
        plg.read_region("ell.csv")


def test_a_last_stem_whose_status_is_sd_stays(here):
    (here / "a.csv").write_text("x,y,state\n1,2,A\n5,9,A\n8,1,A\n9,9,SD\n")
    assert len(plg.read_sites("a.csv")) == 4


def test_text_stays_text_and_numbers_are_numbers(here):
    (here / "a.csv").write_text("x;y;tag;n;h;when;h\n1;2;1.1;7;2,5;12 May;\n5;9;1.10;8;NA;;1\n")
    table = plg.read_sites("a.csv").table
    assert table["tag"].tolist() == ["1.1", "1.10"] and table["n"].dtype == np.int64 and table["when"][0] == "12 May"
    assert np.array_equal(table[["h", "h_2"]], [[2.5, np.nan], [np.nan, 1]], equal_nan=True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"radius": "crown"}, "no column 'crown' for the radius; it has 'x'"),
        ({"radius": "bad"}, "radius at number 2 is -1"),
        ({"diameter": "worse"}, "diameter at number 1 is '2 m'"),
        ({"radius": [1, 2, 3]}, "a value for each of its 2 rows"),
        ({"radius": "bad", "diameter": "bad"}, "not both"),
        ({"pick": {"bad": 5}}, "no row with bad=5 to pick; there are '-1', '1'"),
        ({"pick": {"bad": 1, "x": 2}}, "no row with x=2"),
        ({"pick": {"year": 5}}, "no column 'year'"),
        ({"pick": "bad=1"}, "takes values by column"),
        ({"x": "x"}, "name both"),
        ({"x": "x", "y": "X"}, "twice"),
        ({"skip": "outside"}, "only of a `window`"),
        ({"skip": "dead"}, "not one of missing"),
    ],
)
def test_a_bad_choice_is_refused_in_one_line(options, words):
    with pytest.raises(plg.InputError, match=words):
        plg.read_sites({"x": [1, 2], "y": [1, 2], "bad": [1, -1], "worse": ["2 m", "1"]}, **options)


def test_an_empty_radius_is_nan_and_is_counted():
    with noting("no size is given for 2 stems"):
        sites = plg.read_sites(pd.DataFrame({"x": [1, 2, 3], "y": [1, 2, 3], "r": [None, 1.5, ""]}), radius="r")
    assert np.array_equal(sites.radii, [np.nan, 1.5, np.nan], equal_nan=True)


def test_a_series_goes_by_its_index_and_a_named_index_is_kept():
    table = pd.DataFrame({"x": [1, 2, 3], "y": [1, 5, 2], "dbh": [10, 20, 30]}, pd.Index(["a", "b", "c"], name="tag"))
    sites = plg.read_sites(table[::-1], radius=table["dbh"] / 10)
    assert sites.radii.tolist() == [3, 2, 1] and sites.table["tag"].tolist() == ["c", "b", "a"]
    for source, radius in [(table, pd.Series([1, 2, 3])), (table[["x", "y"]].values, pd.Series([1, 2, 3])[::-1])]:
        with pytest.raises(plg.InputError, match="to_numpy"):
            plg.read_sites(source, radius=radius)


def test_the_table_agrees_with_the_points_and_codes_stay_text(here):
    (here / "a.csv").write_text('x,y,stems,quadrat\n"500,001","5,500,001","1,2",1E2\n"500,011","5,500,021",3,2E1\n')
    assert plg.read_sites("a.csv").table.values.tolist()[0] == [500_001, 5_500_001, "1,2", "1E2"]


def test_stems_that_only_rounding_parts_are_repeats():
    with noting("1 stem at the position of another"):
        sites = plg.read_sites({"x": [10 + 0.1 + 0.2, 10.3, 9], "y": [5, 5, 9]}, skip="repeated")
    assert len(plg.pack("disk", sites=sites, window=PLOT)) == 2


def test_what_may_be_a_mistake_gets_a_note():
    with noting("whose status is spelled 'Alive'"):
        plg.read_sites({"x": [1, 2], "y": [1, 2], "status": ["alive", "Alive"]}, pick={"status": "alive"})
    with noting("times the plot's area"):
        plg.observed_packing(plg.read_sites(THREE, radius=[150, 120, 200]), window=PLOT)
    points = np.random.default_rng(0).random((30, 2))
    with noting("seem to be in degrees"):
        plg.pack("disk", sites=points / 1000 + [9, 49], window="hull")
    with noting("at -999, -999 lies far"):
        plg.pack("disk", sites=[*points, (-999, -999)], window="hull")
