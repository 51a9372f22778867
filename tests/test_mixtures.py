"""A mixture goes wherever a shape goes. The engine's own checks are in tests/engine."""

import csv
import io
import json
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from scipy import stats

import ensemble_plg as plg
from ensemble_plg.cli import main

from .helpers import ROOT, assert_same_members, outline_of
from .plots.test_plots import PLOTS, blank_share, names_in, rendered
from .reference import DART, FRAME, leaf

PAIR = plg.Mixture(["square", ("rectangle", 10)], [1, 3])
MEADOW = plg.Mixture(["disk", plg.Outline(DART, "Blätter"), (outline_of(FRAME), 2)], name="meadow")
REQUEST = {"shapes": [PAIR, MEADOW, "star"], "objects": 4000, "jobs": 1, "keep_objects": 1}


@pytest.fixture(scope="module")
def mixed_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("mixed") / "mixed.nc"
    plg.simulate(**REQUEST, seeds=4, output=path)
    return path


@pytest.fixture
def mixed(mixed_file):
    return plg.load(mixed_file)


def test_shares_in_any_unit_give_one_mixture():
    assert PAIR == plg.Mixture([("rectangle", 1), ("Rectangle", "10")], [0.25, 0.75])
    assert (PAIR.name, PAIR.shares) == ("square+rectangle:10=3", (0.25, 0.75))
    assert len({plg.Mixture([f"polygon_{k}" for k in range(first, first + 5)]).name for first in (3, 4)}) == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run --mix disk=0 square=0", "a share must be above 0"),
        ("run --mix disk square=-1", "a share must be above 0"),
        ("run --mix disk sphere", "a sphere cannot be in a mixture"),
        ("run --mix disk:3 square", "disk has no aspect but 1"),
        ("run --mix disk hook.csv --seed-rate 10", "since 1 of the 2 shapes (hook) would leave parts of its area"),
        ("run --mix disk hook.csv --orientation rotating", "not so for 1 of the 2 shapes (hook)"),
        ("run --mix disk rectangle --aspects 10", "--aspects: do not apply to a mixture"),
        ("run --together", "--together: goes with --outline"),
        ("run --outline hook.csv --together species", "no outline has the attribute 'species'"),
        ("draw --mix disk square --aspect 2", "has no aspect but 1"),
    ],
)
def test_bad_input_gets_one_line_before_any_work(here, capsys, line, cause):
    (here / "hook.csv").write_text("0,0\n6,0\n6,6\n2,6\n2,4\n4,4\n4,2\n0,2\n")
    assert main(line.split()) == 2
    assert cause in capsys.readouterr().err.splitlines()[-1] and [path.name for path in here.iterdir()] == ["hook.csv"]


def test_shares_that_would_be_matched_by_chance_are_refused():
    for shapes, shares in [
        ({"disk": 3, "star": 1}, None),
        ({"disk", "star"}, [1, 9]),
        (["disk", "star"], pd.Series({"star": 9, "disk": 1})),
    ]:
        with pytest.raises(plg.InputError, match="list"):
            plg.Mixture(shapes, shares)


def test_a_rare_species_is_not_trusted_and_has_no_error_of_zero():
    ds = plg.simulate(plg.Mixture(["disk", "star", "star"], [1, 1e-2, 1e-9]), seeds=4, objects=1000, jobs=1).squeeze()
    with pytest.warns(plg.EnsembleWarning, match="cannot be trusted for 2 species"):
        shares, table = plg.ground_shares(ds), plg.format_table(ds, species=True)
    assert shares["trusted"].values.tolist() == [True, False, False] and np.isnan(shares["share_err"][2])
    assert shares["species_name"].values.tolist() == ["disk", "star [1]", "star [2]"]
    assert [line.endswith("?") for line in table.splitlines()[2:5]] == [False, True, True]


@pytest.mark.parametrize(
    ("parts", "objects", "cause"), [(["star", "disk"], 100, "shape"), (["disk", "star"], 200, "their number")]
)
def test_the_ground_of_unlike_members_is_never_pooled(parts, objects, cause):
    first = plg.simulate(plg.Mixture(["disk", "star"], name="m"), seeds=2, objects=100, jobs=1)
    second = plg.simulate(plg.Mixture(parts, name="m"), seeds=[5, 6], objects=objects, jobs=1)
    with pytest.raises(plg.InputError, match=f"members of m differ in {cause}"):
        plg.ground_shares(first.combine_first(second))


def test_a_name_means_one_mixture(mixed_file, here):
    other = plg.Mixture(["disk", "star"], name="meadow")
    with pytest.raises(plg.InputError, match="needs one for each shape, not 3 for 2 shapes"):
        plg.Mixture(["disk", "star"], [1, 2, 3])
    with pytest.raises(plg.InputError, match="two different mixtures are named 'meadow'"):
        plg.simulate([MEADOW, other])
    shutil.copy(mixed_file, "e.nc")
    with pytest.raises(plg.InputError, match="two different mixtures are named 'meadow'"):
        plg.simulate(other, objects=4000, output="e.nc")
    with pytest.raises(plg.InputError, match="an outline and a mixture are both named 'meadow'"):
        plg.simulate({"meadow": DART}, objects=4000, output="e.nc")


def test_a_file_is_extended_by_name_and_equals_its_merged_shards(mixed, here):
    assert mixed.attrs["format_version"] == 3
    plg.simulate(**REQUEST, seeds=2, output="e.nc")
    assert_same_members(
        plg.simulate(**REQUEST | {"shapes": [PAIR.name, "Meadow", "star"]}, seeds=4, output="e.nc"), mixed
    )
    xr.testing.assert_equal(xr.load_dataset("e.nc"), mixed)
    for shard in (1, 2):
        plg.simulate(**REQUEST | {"jobs": shard}, seeds=4, shard=(shard, 2), output=f"{shard}.nc")
    assert_same_members(plg.merge(["2.nc", "1.nc"]), mixed)
    mixed.to_netcdf("old_kind.nc", format="NETCDF4_CLASSIC")
    assert_same_members(plg.merge(["old_kind.nc"]), mixed)


def test_a_format_3_file_and_journal_open_whole(here):
    ds = plg.load(path := ROOT / "tests" / "data" / "format_3.nc")
    xr.testing.assert_identical(ds, xr.load_dataset(path))
    xr.testing.assert_equal(plg.merge([path], "copy.nc"), ds)
    for seed in (0, 1):  # kept, and packed again
        assert plg.packing_from(ds, seed=seed).phi[-1] == pytest.approx(ds["phi"][0, 0, seed, -1].item())
    with pytest.warns(plg.EnsembleWarning, match="has not finished"):
        xr.testing.assert_equal(plg.load(path.with_stem("format_3_unfinished")), ds)


def test_members_whose_mixture_was_in_a_damaged_record_are_packed_again(here):
    journal = bytearray((ROOT / "tests" / "data" / "format_3_unfinished.nc.journal").read_bytes())
    journal[200] ^= 1
    (here / "e.nc.journal").write_bytes(journal)
    with pytest.warns(plg.EnsembleWarning, match="is damaged: 0 members"):
        ds = plg.simulate(MEADOW, seeds=2, objects=100, jobs=1, keep_objects=1, output="e.nc")
    stored = plg.load(ROOT / "tests" / "data" / "format_3.nc")  # written with other versions of the libraries
    assert_same_members(ds, stored.assign_attrs(software_versions=ds.attrs["software_versions"]))


def test_the_ground_is_that_of_the_last_tenth_of_the_objects(mixed):
    own = []
    for seed in range(4):
        packing = plg.packing_from(mixed, "meadow", seed=seed)
        late = shapely.area(packing.polygons(slice(-400, None)))
        late[packing.species[-400:] == 0] = np.pi * packing.r[-400:][packing.species[-400:] == 0] ** 2
        own.append(np.bincount(packing.species[-400:], late) / late.sum())
    shares = plg.ground_shares(mixed)
    meadow = shares.sel(shape="meadow", aspect=1)
    np.testing.assert_allclose([meadow["share"], meadow["share_err"]], [np.mean(own, axis=0), stats.sem(own)])
    np.testing.assert_array_equal(shares["seed_share"].sel(shape=PAIR.name, aspect=1), [0.25, 0.75, np.nan])
    assert shares["share"].dims == ("shape", "aspect", "species") and shares["share"].sel(shape="star").isnull().all()
    xr.testing.assert_equal(plg.ground_shares(mixed.sel(species=1))["share"], shares["share"].sel(species=1))


def test_the_table_of_species(mixed, mixed_file, capsys):
    assert main(["table", str(mixed_file), "--species", "--format", "csv"]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [row["species_name"] for row in rows[:3]] == ["disk", "Blätter", "hollow (aspect 2)"] and len(rows) == 5
    assert float(rows[1]["share"]) == plg.ground_shares(mixed)["share"].sel(shape="meadow", aspect=1, species=1)
    assert plg.format_table(mixed, species=True).split("\n\n")[0].splitlines()[-1].split()[:4] == [
        PAIR.name,
        "rectangle",
        "(aspect",
        "10)",
    ]
    assert main(["compare", str(mixed_file), PAIR.name, "star"]) == 0


def test_mixtures_stand_beside_other_runs(mixed, mixed_file, small_file):
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):
        both = plg.load([small_file, mixed_file]).isel(run=1)
        joined = xr.concat([plg.load(small_file).drop_dims("kept_seed"), mixed], "shape", join="outer", data_vars="all")
    for ds in (both, joined):
        assert np.array_equal(plg.packing_from(ds, "meadow", seed=2).r, plg.pack(MEADOW, objects=4000, seed=2).r)
        assert plg.format_table(ds.drop_vars("run", errors="ignore"), species=True) == plg.format_table(
            mixed, species=True
        )


def test_a_users_own_dimension_may_be_called_species(small):
    fits = plg.exponents(xr.concat([small, small], "species"))
    xr.testing.assert_equal(fits.isel(species=1), plg.exponents(small))


@pytest.mark.parametrize(("parts", "is_free"), [(["disk", ("ellipse", 2)], True), (["disk", "square"], False)])
def test_the_limit_uses_the_perimeter_only_where_no_species_lies_flush(parts, is_free):
    ds = plg.simulate(plg.Mixture(parts), seeds=2, objects=10_000, jobs=1, orientation="aligned")
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):
        beta, bent = (
            plg.exponents(each, "limit")["beta"].item() for each in (ds, ds.assign(perimeter=ds["perimeter"] ** 1.001))
        )
    assert beta > 0 and (beta != bent) == is_free


@pytest.mark.parametrize("plot", [*PLOTS, plg.plot_ground_shares])
def test_every_figure_shows_a_mixture(mixed, plot):
    ax = plot(mixed)
    texts = [*names_in(ax), *(text.get_text() for text in (*ax.texts, *ax.get_yticklabels()))]
    assert rendered(ax).std() > 0 and "meadow" in texts


def test_a_picture_has_a_colour_for_each_species():
    packing = plg.pack(MEADOW, objects=40, seed=5)
    ax = plg.draw(packing)
    assert (
        names_in(ax) == ["disk", "Blätter", "hollow 2"]
        and len(np.unique(ax.collections[0].get_facecolor(), axis=0)) == 3
    )
    ax.collections[0].set_facecolor("black")
    assert blank_share(ax) == pytest.approx(packing.phi[-1], abs=0.02)


def test_a_population_is_one_command(here, capsys):
    features = [
        {
            "type": "Feature",
            "properties": {"species": kind},
            "geometry": shapely.geometry.mapping(shapely.Polygon(leaf(5 + k) * 500)),
        }
        for k, kind in enumerate(["oak", "ash", "oak", None])
    ]
    (here / "crowns.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    run = "run --outline crowns.geojson --seeds 2 --objects 1000 -j 1 --together".split()
    assert main(run) == 0 and main([*run, "Species"]) == 0
    assert "1 outline with no species" in capsys.readouterr().err
    counts = plg.load("ensemble.nc")["species_share"].count("species").to_series().to_dict()
    assert counts == {"crowns": 4, "crowns_ash": 1, "crowns_no_species": 1, "crowns_oak": 2}
    assert main("export ensemble.nc --shape crowns_oak -o oaks.geojson".split()) == 0
    exported = json.loads((here / "oaks.geojson").read_text())["features"]
    assert {(each["properties"]["species"], each["properties"]["species_name"]) for each in exported} == {
        (0, "crowns_1"),
        (1, "crowns_3"),
    }
    areas = [[shapely.geometry.shape(each["geometry"]).area, each["properties"]["area"]] for each in exported]
    np.testing.assert_allclose(*np.transpose(areas), rtol=1e-6)


def test_a_mixture_runs_to_a_precision():
    ds = plg.simulate(PAIR, objects=1000, precision=1e-3, jobs=1)
    assert 0.6e-3 < plg.exponents(ds)["alpha_err"].item() <= 1e-3
