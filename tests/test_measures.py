"""Functions of one's own, on the workers and in the file."""

import json
import os
import signal
import threading
import warnings
from functools import partial

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.measures.fingerprint import fingerprint_of

from .helpers import ROOT, assert_same_members, members_in, python, started, wait_for

pytestmark = pytest.mark.filterwarnings("ignore:the drift", "ignore:alpha cannot be trusted")

RUN = {"shapes": ["disk", "rectangle"], "aspects": [1, 3], "objects": 200, "jobs": 1}
CASES = [("disk", 1), ("rectangle", 1), ("rectangle", 3)]


def median(packing):
    return np.median(packing.r)


def spectrum(packing):
    q = np.arange(1, 6) * 0.1
    values = abs(np.exp(2j * np.pi * 10 * q[:, None] * packing.x).sum(axis=1)) ** 2
    return xr.DataArray(values, {"q": ("q", q, {"units": "1/m"})}, attrs={"long_name": "power"})


def grid(packing):
    return np.histogram2d(packing.x, packing.y, (2, 3))[0]


def sometimes(packing):
    return packing.r[-1] if packing.seed % 2 else np.nan


MEASURES = [median, spectrum, grid, sometimes]


def assert_is_over_pack(ds, functions=MEASURES, cases=CASES, **options):
    for shape, aspect in cases:
        for seed in ds["seed"].values:
            packing = plg.pack(shape, aspect, ds.attrs["objects"], seed, **options)
            for function in functions:
                stored = ds[function.__name__].sel(shape=shape, aspect=aspect, seed=seed)
                np.testing.assert_array_equal(stored, function(packing))


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_measure_is_the_function_over_pack(here, jobs):
    offset = np.arange(3.0)
    ds = plg.simulate(
        **RUN | {"jobs": jobs},
        seeds=4,
        measure={f.__name__: f for f in MEASURES} | {"near": lambda p: p.x[:3] + offset},
        output="e.nc",
    )
    assert_is_over_pack(ds)
    assert ds["near"].sel(shape="disk", aspect=1, seed=0).values.tolist() == (plg.pack("disk").x[:3] + offset).tolist()
    assert ds["spectrum"].dims == ("shape", "aspect", "seed", "q") and ds["q"].units == "1/m"
    assert_same_members(ds, "e.nc")
    with xr.open_dataset("e.nc") as plain:
        assert plain.attrs["format_version"] == 4
        xr.testing.assert_identical(plg.average(plain, "spectrum"), plg.average(ds, "spectrum"))
    without = plg.simulate(**RUN, seeds=4)
    assert without.attrs["format_version"] == 1
    xr.testing.assert_identical(ds["phi"], without["phi"])


def test_it_sees_a_mixture_in_a_region_at_finite_speed_as_pack_gives_it():
    def areas(packing):
        return xr.DataArray(np.bincount(packing.species, packing.areas), dims="species")

    def place(packing):
        return packing.x[-1] + packing.born[-1]

    options = {"region": [(100, 0), (130, 0), (110, 20)], "seed_rate": 50, "growth_spread": 0.5}
    mixtures = [plg.Mixture(["disk", "square"]), plg.Mixture(["disk", "star", "square"])]
    with warnings.catch_warnings(action="ignore"):
        ds = plg.simulate(mixtures, seeds=2, objects=100, jobs=1, measure=[areas, place], **options)
    for mixture in mixtures:
        packing, member = plg.pack(mixture, 1, 100, 1, **options), ds.sel(shape=mixture.name, aspect=1, seed=1)
        np.testing.assert_array_equal(member["areas"].dropna("species"), areas(packing))
        assert member["place"] == place(packing)
    assert not plg.average(ds, "areas")["nans"].any()
    assert len(json.loads(plg.format_table(ds, "json", measure="areas"))) == 5


def test_a_function_that_sorts_in_place_disturbs_nothing():
    def smallest(packing):
        packing.r.sort()
        return packing.r[0]

    ds = plg.simulate(
        "disk", seeds=1, objects=50, jobs=1, keep_objects=1, measure={"a": smallest, "b": lambda p: p.r[0]}
    )
    assert ds["b"].item() == 0.125 and np.array_equal(ds["object_r"].squeeze(), plg.pack("disk", objects=50).r)


def test_shards_extensions_and_late_measures_give_the_same_file(here):
    plg.simulate(**RUN, seeds=5, measure=MEASURES, output="whole.nc")
    for shard in (1, 2):
        plg.simulate(**RUN, seeds=5, measure=MEASURES, shard=(shard, 2), output=f"{shard}.nc")
    assert_same_members(plg.merge(["1.nc", "2.nc"]), "whole.nc")

    plg.simulate(**RUN, seeds=2, output="late.nc")
    plg.simulate(**RUN | {"shapes": "disk"}, seeds=1, measure=MEASURES, output="late.nc")
    assert_is_over_pack(plg.load("late.nc"))
    with pytest.warns(plg.EnsembleWarning, match="measure .* is kept.*cannot fill it in for 9 members"):
        partly = plg.simulate(**RUN, seeds=5, output="late.nc")
    with pytest.warns(plg.EnsembleWarning, match="median is missing for 9 members"):
        assert plg.average(partly, "median")["seeds"].max() == 2
    plg.simulate(**RUN, seeds=5, measure=MEASURES, output="late.nc")
    assert_same_members("late.nc", "whole.nc")


def test_so_does_a_run_that_is_killed_and_resumed(here):
    (here / "mine.py").write_text("import numpy as np\n\ndef median(p):\n    return np.median(p.r)\n")
    words = "run --shapes disk --objects 2e4 --seeds 600 --measure mine.py:median -j 1 -o e.nc".split()
    with started(*words) as run:
        wait_for(lambda: members_in("e.nc"))
        os.killpg(run.pid, signal.SIGKILL)
    assert members_in("e.nc") < 600
    assert main(words) == 0
    ds = plg.load("e.nc")
    assert ds["median"].count() == 600
    assert_is_over_pack(ds.isel(seed=slice(None, None, 25)), [median], CASES[:1])


def test_an_edited_function_is_never_pooled(here):
    plg.simulate(**RUN, seeds=3, measure={"m": median}, output="a.nc")
    before = (here / "a.nc").read_bytes()
    for edited in (lambda p: np.mean(p.r), lambda p: [1, 2], lambda p: median(p) + (p.aspect == 3)):
        with pytest.raises(plg.InputError, match="m does not give the values that are stored"):
            plg.simulate(**RUN, seeds=3, measure={"m": edited}, output="a.nc")
    assert (here / "a.nc").read_bytes() == before

    other = plg.simulate(**RUN, seeds=[7], measure={"m": lambda p: np.mean(p.r)}, output="b.nc")
    with pytest.raises(plg.InputError, match="different versions of a function"):
        plg.merge(["a.nc", "b.nc"])
    with pytest.raises(plg.InputError, match="different versions of a function"):
        plg.average(xr.concat([plg.load("a.nc"), other], "seed", data_vars="all"), "m")


def test_one_that_is_only_rewritten_goes_on(here):
    def rewritten(packing):
        return np.quantile(packing.r, 0.5)

    plg.simulate(**RUN, seeds=2, measure={"median": median}, output="a.nc")
    plg.simulate(**RUN, seeds=[2], measure={"median": rewritten}, output="b.nc")
    plg.simulate(**RUN, seeds=2, measure={"median": rewritten}, output="a.nc")
    merged = plg.merge(["a.nc", "b.nc"])
    assert plg.average(merged, "median")["seeds"].max() == 3


def test_a_fingerprint_follows_code_and_data_and_not_the_process():
    def scaled(factor):
        return lambda packing: factor * median(packing)

    functions = [scaled(1), scaled(2), scaled(np.ones(2)), scaled(np.zeros(2)), partial(np.add, 1), partial(np.add, 2)]
    assert len(set(map(fingerprint_of, functions))) == len(functions)
    assert fingerprint_of(scaled(np.ones(2))) == fingerprint_of(functions[2])
    code = """
from ensemble_plg.measures.fingerprint import fingerprint_of
print(fingerprint_of(lambda p: p.shape in {"disk", "star", "cross"}))
"""
    assert python(code, PYTHONHASHSEED="1") == python(code, PYTHONHASHSEED="2")


@pytest.mark.parametrize(
    ("function", "cause", "saved"),
    [
        (lambda p: 1 / (p.seed - 2), "seed 2, the measure m raised ZeroDivisionError", 2),
        (lambda p: p.r[: 1 + (p.seed > 1)], r"seed 2, the measure m gave an array over m_dim_0 \(2\), where others", 2),
        (lambda p: xr.DataArray([1], {"q": [p.seed // 3]}), "seed 3, the measure m gave other values of its coord", 3),
        (lambda p: None, "seed 0, the measure m gave None", 0),
        (lambda p: 1j, "complex numbers", 0),
        (lambda p: {"a": 1}, "gave a dict", 0),
        (lambda p: xr.DataArray([1, 2], dims="r"), "seed 0, the measure m gave a dimension r", 0),
    ],
)
@pytest.mark.parametrize("seeds", [4, 40], ids=["a task each", "several in a task"])
def test_a_fault_names_its_member_and_keeps_the_others(here, function, cause, saved, seeds):
    with pytest.raises(plg.MeasureError, match=cause):
        plg.simulate("disk", seeds=seeds, objects=50, jobs=1, measure={"m": function}, output="e.nc")
    assert members_in("e.nc") == saved


def test_the_command_shows_the_functions_own_traceback(here, capsys):
    (here / "mine.py").write_text("def faulty(packing):\n    return packing.radius\n")
    assert main("run --shapes disk --objects 50 --seeds 2 --measure mine.py:faulty --quiet".split()) == 1
    *traceback, message = capsys.readouterr().err.splitlines()
    assert 'File "mine.py", line 2, in faulty' in traceback[1] and "return packing.radius" in traceback[2]
    assert message.startswith("ensemble-plg: error: for disk, seed ")


@pytest.mark.parametrize(
    ("measure", "cause"),
    [
        ({"phi": median}, "own use for the name phi"),
        ({"seed_rate": median}, "own use for the name seed_rate"),
        ([lambda p: 1], "a lambda or a partial has no name"),
        ({"a/b": median}, "cannot name a variable"),
        ("nothing", "is not .*FILE.py:FUNCTION"),
        ("nothing.py:f", "nothing.py does not exist"),
        (f"{ROOT}/tests/reference.py:lief", "has no function lief; it defines leaf"),
        (3, "not a int"),
        ({"m": partial(print, threading.Lock())}, "m cannot be sent to the workers"),
    ],
)
def test_a_bad_measure_is_refused_before_any_work(here, measure, cause):
    with pytest.raises(plg.InputError, match=cause):
        plg.simulate("disk", seeds=2, objects=50, jobs=2, measure=measure, output="e.nc")
    assert not list(here.iterdir())


@pytest.fixture(scope="module")
def measured():
    return plg.simulate(**RUN, seeds=9, measure=MEASURES)


def test_the_average_is_over_seeds_and_counts_nan(measured):
    member = measured.sel(shape="rectangle", aspect=3)
    result = plg.average(measured, "spectrum").sel(shape="rectangle", aspect=3)
    np.testing.assert_allclose(result["value"], member["spectrum"].values.mean(axis=0))
    np.testing.assert_allclose(result["err"], stats.sem(member["spectrum"].values))
    np.testing.assert_allclose(
        [result["low"], result["high"]], stats.ttest_1samp(member["spectrum"], 0).confidence_interval()
    )
    xr.testing.assert_equal(plg.average(member["spectrum"]), result)
    with pytest.warns(plg.EnsembleWarning, match="sometimes is NaN for up to 5 members"):
        result = plg.average(measured, "sometimes")
    assert result["seeds"].values.tolist() == [[4, 0], [4, 4]] and result["nans"].values.tolist() == [[5, 0], [5, 5]]
    assert result["err"][1, 1] == pytest.approx(stats.sem(member["sometimes"][1::2]))


def test_the_bootstrap_agrees_with_it(measured):
    result = plg.bootstrap(measured[["spectrum", "median"]], lambda sample: sample["spectrum"].mean("seed"), 400)
    np.testing.assert_allclose(result["err"], plg.average(measured, "spectrum")["err"], rtol=4 / np.sqrt(800))


def test_tables_and_figures_show_it(measured):
    expected = plg.average(measured, "spectrum").sel(shape="disk", aspect=1)
    records = json.loads(plg.format_table(measured, "json", measure="spectrum", columns=["q", "err", "shape"]))
    assert len(records) == 15 and records[1] == {"q": 0.2, "err": expected["err"][1], "shape": "disk"}
    assert plg.format_table(measured, measure="grid").count("\n") == 3 * 6 + 3
    ax = plg.plot_measure(measured, "spectrum")
    assert np.array_equal(ax.lines[0].get_ydata(), expected["value"]) and ax.get_xlabel() == "q (1/m)"
    point, _, (bar,) = plg.plot_measure(measured, "median").containers[0].lines
    expected = plg.average(measured, "median").sel(shape="disk", aspect=1)
    assert point.get_xdata()[0] == expected["value"].item()
    assert np.ptp(bar.get_segments()[0][:, 0]) == pytest.approx(2 * expected["err"].item())
    image = plg.plot_measure(measured, "grid").child_axes[0].collections[0].get_array()
    np.testing.assert_allclose(image.T, measured["grid"].sel(shape="disk", aspect=1).mean("seed"))
    with pytest.raises(plg.InputError, match="no measure mean; choose one of grid, median"):
        plg.average(measured, "mean")


def test_runs_side_by_side_keep_their_measures(here):
    plg.simulate(**RUN, seeds=2, measure=MEASURES, output="a.nc")
    plg.simulate(**RUN, seeds=3, measure=median, orientation="aligned", output="b.nc")
    both = plg.load(["a.nc", "b.nc"])
    assert_is_over_pack(both.isel(run=1), [median], orientation="aligned")
    assert plg.average(both, "spectrum")["seeds"].max(["shape", "aspect", "q"]).values.tolist() == [2, 0]


def test_a_copy_that_xarray_saved_is_extended(here):
    plg.simulate(**RUN, seeds=2, measure=MEASURES).to_netcdf("copy.nc")
    assert_is_over_pack(plg.simulate(**RUN, seeds=3, measure=MEASURES, output="copy.nc"))


@pytest.mark.parametrize("column", ["species", "species_name"])
def test_the_labels_of_species_are_followed(column):
    def counts(packing):
        return packing.to_dataframe()[column].value_counts().rename_axis("species")

    mixture = plg.Mixture(["disk", "square"], [1, 9])
    ds = plg.simulate(mixture, seeds=2, objects=100, jobs=1, measure=[counts])
    expected = [np.bincount(plg.pack(mixture, objects=100, seed=seed).species) for seed in (0, 1)]
    assert np.array_equal(ds["counts"].squeeze(), expected)
    with pytest.raises(plg.MeasureError, match="give one value for each"):
        plg.simulate(mixture, seeds=2, objects=100, jobs=1, measure={"first": lambda packing: counts(packing)[:1]})
