"""Datasets as xarray's users make them."""

import csv
import io
import json

import numpy as np
import pytest
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.cli import main

from ..helpers import without_member_settings
from ..plots.test_plots import PLOTS, names_in, rendered
from ..reference import DART, leaf

ESTIMATORS = [plg.exponents, plg.mean_phi, plg.local_slopes, plg.size_distribution, plg.insertion_probability]


@pytest.fixture
def runs(two_rules):
    return [plg.load(path) for path in two_rules]


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_further_dimension_is_carried_and_never_pooled(runs, two_rules, estimator):
    joined, loaded = estimator(xr.concat(runs, "rule")), estimator(plg.load(two_rules))
    for number, run in enumerate(runs):
        alone = estimator(run)
        xr.testing.assert_allclose(joined.isel(rule=number), alone)
        xr.testing.assert_allclose(loaded.isel(run=number, drop=True), alone)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_stacking_and_masking_change_nothing(small, estimator):
    expected, stacked = estimator(small), estimator(small.stack(case=["shape", "aspect"]))
    xr.testing.assert_equal(stacked, expected.stack(case=["shape", "aspect"]).transpose("case", ...))
    members = estimator(small.drop_dims("kept_seed").stack(member=["aspect", "seed"]))
    xr.testing.assert_equal(members, expected)
    # `where` repeats every variable along n, and the repeats are no further seeds.
    xr.testing.assert_equal(estimator(small.drop_dims("kept_seed").where(small["n"] > 0)), expected)


def test_tables_and_comparisons_of_stacked_cases(small):
    stacked = small.drop_dims("kept_seed").stack(case=["shape", "aspect"])
    assert plg.format_table(stacked) == plg.format_table(small)
    xr.testing.assert_identical(plg.compare(stacked, "disk", "square"), plg.compare(small, "disk", "square"))


def test_a_table_has_a_row_for_each_run_and_the_papers_value_only_where_it_applies(runs, two_rules, capsys):
    assert main(["table", *map(str, two_rules), "--format", "json"]) == 0
    rows = json.loads(capsys.readouterr().out)[:2]
    assert [(row["run"], row["alpha_paper"]) for row in rows] == [
        ("orientation=random", "2.635(2)"),
        ("orientation=aligned", None),
    ]
    assert [row["alpha"] for row in rows] == [plg.exponents(run)["alpha"][0, 0] for run in runs]
    joined = xr.concat(runs, "rule").assign_coords(rule=["=a", "b"]).stack(all=["shape", "rule"])
    rows = list(csv.DictReader(io.StringIO(plg.format_table(joined, "csv"))))
    assert [(row["rule"], row["alpha_paper"]) for row in rows[:2]] == [("'=a", "2.635(2)"), ("b", "")]
    assert plg.format_table(xr.concat(runs, "rule")).split()[:4] == ["shape", "aspect", "rule", "seeds"]


def test_a_comparison_lies_along_the_runs(runs, two_rules):
    both = plg.load(two_rules)
    result = plg.compare(both, "square", "star")
    assert result["t"].values.tolist() == [float(plg.compare(run, "square", "star")["t"]) for run in runs]
    squares = both.sel(shape="rectangle", aspect=1)
    assert plg.compare(squares.isel(run=[0]), squares.isel(run=[1]))["difference"] > 0.1


@pytest.mark.parametrize("plot", PLOTS)
def test_a_plot_names_each_run(two_rules, plot):
    ax = plot(plg.load(two_rules))
    rendered(ax)
    assert all(any(rule in text for text in names_in(ax)) for rule in ("random", "aligned"))


def test_a_member_of_joined_runs_is_never_packed_by_the_wrong_rule(runs, two_rules):
    assert not plg.packing_from(plg.load(two_rules).isel(run=1), "star").theta.any()
    with pytest.raises(plg.InputError, match="select one along run"):
        plg.packing_from(plg.load(two_rules), "star")
    assert not plg.packing_from(xr.concat(runs, "rule").isel(rule=1), "star").theta.any()
    with pytest.raises(plg.InputError, match="attributes of another run"):
        plg.packing_from(without_member_settings(xr.concat(runs, "rule")).isel(rule=1), "star")


def test_runs_of_other_lengths_shapes_and_outlines_stand_side_by_side(here):
    first = plg.simulate({"dart": DART}, seeds=3, objects=1234, jobs=1, output="a.nc", keep_objects=1)
    second = plg.simulate([plg.Outline(leaf(9), "dart"), "disk"], seeds=[2, 5], objects=3000, jobs=1, output="b.nc")
    plg.simulate("star", seeds=2, objects=3000, jobs=1, output="c.nc")
    ds = plg.load(["a.nc", "b.nc", "c.nc"])
    assert ds["run"].values.tolist() == ["objects=1234", "objects=3000, b.nc", "objects=3000, c.nc"]
    assert ds["shape"].values.tolist() == ["disk", "star", "dart"]
    for estimator in ESTIMATORS:
        for number, run in enumerate([first, second]):
            alone = estimator(run).sel(shape="dart")
            found = estimator(ds).isel(run=number, drop=True).sel(shape="dart").reindex_like(alone)
            if "n1" in alone.dims:  # a window that ends on the other run's last n is NaN
                assert found["beta"].count() >= alone["beta"].count() - 2
                alone, found = (each.isel(n1=slice(-2)) for each in (alone, found))
            xr.testing.assert_allclose(found, alone)
    assert np.array_equal(plg.packing_from(ds.isel(run=0), "dart").r, plg.packing_from(first).r)
    assert main(["plot", "a.nc", "b.nc", "--format", "svg"]) == 0
    with pytest.raises(plg.InputError, match="a.nc is given twice"):
        plg.load(["a.nc", "a.nc"])


def test_xarray_joins_runs_with_outlines(here):
    request = {"objects": 1000, "jobs": 1}
    parts = [plg.simulate({"dart": DART}, seeds=2, first_seed=k, output=f"{k}.nc", **request) for k in (0, 2)]
    expected = plg.exponents(plg.simulate({"dart": DART}, seeds=4, **request))
    xr.testing.assert_equal(plg.exponents(xr.concat(parts, "seed", data_vars="all")), expected)
    with xr.open_mfdataset(["0.nc", "2.nc"], data_vars="all") as opened:
        xr.testing.assert_equal(plg.exponents(opened), expected)
    other = plg.simulate({"leaf": leaf(9)}, seeds=2, **request)
    fits = plg.exponents(xr.concat([parts[0], other], "shape", join="outer"))
    assert fits["alpha_theory"].values.ravel().tolist() == [plg.theory(DART).alpha, plg.theory(leaf(9)).alpha]
    renamed = other.assign_coords(shape=["dart"], seed=[8, 9])
    with pytest.raises(plg.InputError, match="members of dart differ in shape"):
        plg.exponents(xr.concat([parts[0], renamed], "seed", data_vars="all", join="outer"))


def test_members_that_are_left_out_are_counted(small):
    small["phi"][0, 0, :2, -1] = np.nan
    with pytest.warns(plg.EnsembleWarning, match="2 members of disk are left out"):
        assert plg.exponents(small)["seeds"][0, 0] == 4


def test_an_aspect_is_found_and_extended_despite_rounding(here):
    aspects, request = np.arange(1, 1.35, 0.1), {"objects": 1000, "jobs": 1}
    ds = plg.simulate("rectangle", aspects, 2, output="e.nc", **request)
    assert aspects[2] != 1.2 and ds["aspect"].values.tolist() == aspects.tolist()
    assert plg.compare(ds, ("rectangle", 1.2), "square").attrs["first"] == "rectangle (aspect 1.2)"
    assert plg.packing_from(ds.assign_coords(aspect=aspects), aspect=np.float32(1.2)).aspect == aspects[2]
    extended = plg.simulate("rectangle", 1.2, 3, output="e.nc", **request)
    assert plg.exponents(extended)["seeds"].values.tolist() == [[2, 2, 3, 2]]
    assert extended["phi"][0, 2, 2, -1] == plg.pack("rectangle", aspects[2], 1000, 2).phi[-1]

    plg.simulate("rectangle", 1.2, 2, output="exact.nc", **request)
    both = plg.merge(["e.nc", "exact.nc"])
    assert [line.split()[1] for line in plg.format_table(both).splitlines()[4:6]] == ["1.2", "1.2000000000000002"]
    assert plg.packing_from(both, aspect=1.2).aspect == 1.2


@pytest.mark.parametrize("name", ["polygon1", "spokes 7", "left, upper: big"])
def test_an_outline_may_have_any_name(here, name):
    plg.simulate({name: DART}, seeds=2, objects=1000, jobs=1, output="e.nc")
    ds = plg.simulate([name, "disk"], seeds=3, objects=1000, jobs=1, output="e.nc")
    assert name in [text.get_text() for text in plg.plot_alpha(ds).get_legend().get_texts()]
    assert main(["compare", "e.nc", name, "disk"]) == 0
