"""Values of two functions are never pooled in silence, and a function that is unchanged is never refused."""

import contextlib
import importlib
import json
import os
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import ensemble_plg as plg

from .helpers import PATIENCE, ROOT, python

RUN = {"shapes": "disk", "objects": 100, "jobs": 1}

# Each is a module that defines f, and may import `helper`, which has the same K. An edit changes K.
WAYS = {
    "constant": "def f(p):\n    return np.quantile(p.r, {K})",
    "global": "Q = {K}\ndef f(p):\n    return np.quantile(p.r, Q)",
    "default": "def f(p, q={K}):\n    return np.quantile(p.r, q)",
    "closure": "def make(q):\n    return lambda p: [np.quantile(x, q) for x in (p.r, p.x)]\nf = make({K})",
    "partial": "f = functools.partial(lambda q, p: np.quantile(p.r, q), {K})",
    "array": "BINS = np.array([0, {K} / 9, 1])\ndef f(p):\n    return np.histogram(p.r, BINS)[0]",
    "another module": "import helper\ndef f(p):\n    return helper.size(p)",
    "a module's data": "import helper\ndef f(p):\n    return np.quantile(p.r, helper.K)",
    "class attribute": "class C:\n q = {K}\n def __call__(self, p): return np.quantile(p.r, self.q)\nf = C()",
    "method": "@dataclasses.dataclass\nclass C:\n q: float\n def f(self, p): return np.quantile(p.r, self.q)\n"
    "f = C({K}).f",
    "lru_cache": "@functools.lru_cache\ndef q():\n    return {K}\ndef f(p):\n    return np.quantile(p.r, q())",
    # No reading of the function sees these two.
    "late import": "def f(p):\n    import helper\n    return helper.size(p)",
    "data file": "def f(p):\n    return np.quantile(p.r, float(pathlib.Path('k.txt').read_text()))",
}
HEAD = "import dataclasses, functools, pathlib\nimport numpy as np\n"


@pytest.fixture
def written(here, monkeypatch):
    """Gives the function of a text, as a new process would see it."""
    monkeypatch.syspath_prepend(here)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in ("lab", "helper"):
            sys.modules.pop(name, None)

    def write(text, k=0.5):
        (here / "lab.py").write_text(HEAD + text.format(K=k))
        (here / "helper.py").write_text(f"{HEAD}K = {k}\ndef size(p):\n    return np.quantile(p.r, {k})")
        (here / "k.txt").write_text(str(k))
        forget()
        importlib.invalidate_caches()
        return {"m": importlib.import_module("lab").f}

    yield write
    forget()


def begin(measure):
    plg.simulate(**RUN, seeds=2, measure=measure, output="resumed.nc")
    plg.simulate(**RUN, seeds=4, measure=measure, shard="1/2", output="shard_1.nc")
    plg.simulate(**RUN, seeds=2, measure=measure, sweep={"initial": [1]}, output="sweep")


def joins(measure):
    plg.simulate(**RUN, seeds=4, measure=measure, shard="2/2", output="shard_2.nc")
    plg.simulate(**RUN | {"shapes": "star"}, seeds=2, measure=measure, output="stars.nc")
    plg.simulate(**RUN, seeds=2, measure=measure, sweep={"initial": [2]}, output="other_sweep")
    return [
        lambda: plg.merge(["shard_1.nc", "shard_2.nc"]),
        lambda: plg.merge(["resumed.nc", "stars.nc"]),
        lambda: plg.merge(["sweep", "other_sweep"]),
        lambda: plg.simulate(**RUN, seeds=4, measure=measure, output="resumed.nc"),
        lambda: plg.simulate(**RUN, seeds=2, measure=measure, sweep={"initial": [3]}, output="sweep"),
    ]


@pytest.mark.parametrize("way", WAYS)
def test_an_edit_is_refused_by_every_join(written, way):
    begin(written(WAYS[way]))
    for join in joins(written(WAYS[way], 0.6)):
        with pytest.raises(plg.InputError, match="different versions of a function|does not give the values"):
            join()
    with pytest.raises(plg.InputError, match="different versions of a function"):
        plg.average(xr.concat([plg.load("shard_1.nc"), plg.load("shard_2.nc")], "seed", data_vars="all"))
    with pytest.warns(plg.EnsembleWarning, match="m is not from the same function"):
        plg.load(["resumed.nc", "stars.nc"])


@pytest.mark.filterwarnings("error::ensemble_plg.EnsembleWarning")
@pytest.mark.parametrize("way", WAYS)
def test_no_join_doubts_a_function_that_is_unchanged(written, way):
    begin(written(WAYS[way]))
    measure = written("# A comment, and a global that only looks related.\nr = x = 3\n" + WAYS[way])
    for join in joins(measure):
        assert join()["member_measured_m"].count() == 4
    np.testing.assert_array_equal(plg.load("resumed.nc")["m"][0, 0, 3], measure["m"](plg.pack("disk", 1, 100, 3)))


def test_an_edit_that_the_values_do_not_show_gets_a_warning(written):
    rare = "def f(p):\n    return p.r[-1] + {K} * (p.seed == 77)"
    begin(written(rare))
    for join in joins(written(rare, 0.6)):
        with pytest.warns(plg.EnsembleWarning, match="m looks edited|m may not be from the same function"):
            join()


@pytest.mark.parametrize("draw", ["np.random.default_rng().random()", "np.random.default_rng().random() < 0.5"])
def test_a_random_function_gets_a_warning_and_goes_on(written, draw):
    measure = written(f"def f(p):\n    return {draw}")
    with pytest.warns(plg.EnsembleWarning, match="m gives other values each time"):
        begin(measure)
        first = plg.load("resumed.nc")["m"]
        assert all(join()["m"].count() == 4 for join in joins(measure))
        assert plg.simulate(**RUN | {"jobs": 2}, seeds=6, measure=measure, output="resumed.nc")["m"].count() == 6
    xr.testing.assert_equal(plg.merge(["resumed.nc", "shard_1.nc"])["m"].sel(seed=[0, 1]), first)


@pytest.mark.filterwarnings("error::ensemble_plg.EnsembleWarning")
def test_workers_take_every_way_of_writing_a_function(here):
    for number, text in enumerate(WAYS.values()):
        (here / f"lab_{number}.py").write_text(HEAD + text.format(K=0.5))
    (here / "helper.py").write_text(f"{HEAD}K = 0.5\ndef size(p):\n    return np.quantile(p.r, K)")
    (here / "k.txt").write_text("0.5")
    code = f"""
import importlib, warnings, xarray as xr, ensemble_plg as plg
warnings.simplefilter("error", plg.EnsembleWarning)
measure = {{f"imported_{{k}}": importlib.import_module(f"lab_{{k}}").f for k in range({len(WAYS)})}}
measure |= {{f"run_{{k}}": f"lab_{{k}}.py:f" for k in range({len(WAYS)})}}
xr.testing.assert_equal(*(plg.simulate("disk", seeds=4, objects=100, jobs=jobs, measure=measure) for jobs in (2, 1)))
"""
    python(code)


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("Q = 0.5\ndef f(p):\n    return np.quantile(p.r, Q)", "gives other values on a worker"),
        ("Q = 0.5\ndef f(p):\n    return Q * (p.seed == 77)", "names data that are not the same on a worker"),
    ],
)
def test_what_a_script_sets_in_a_module_is_not_lost_in_silence(written, here, text, outcome):
    measure = written(text)
    sys.modules["lab"].Q = 0.9
    with warnings.catch_warnings(action="error"), pytest.raises((plg.InputError, plg.EnsembleWarning), match=outcome):
        plg.simulate(**RUN | {"jobs": 2}, seeds=4, measure=measure, output="e.nc")
    assert not (here / "e.nc").exists()


def other_pythons():
    """With NumPy of their own, or else with a stand-in: the fingerprint needs only its two types."""
    found = {shutil.which(f"python3.{minor}") for minor in range(11, 16)}
    found |= set(
        map(str, Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")).glob("versions/3.1[1-9]*/bin/python"))
    )
    return [each for each in found if each and not subprocess.run([each, "-V"], capture_output=True).returncode]


def test_a_fingerprint_is_the_same_in_every_python(here):
    texts = [text.format(K=0.5) for way, text in WAYS.items() if way != "array"]
    texts.append(
        'def f(p):\n    """Two\n    lines."""\n    try:\n        return {k: -p.r[k:].max() for k in (1, 2) if k < 2}\n'
        '    finally:\n        print(f"{p.seed:3d}", sum(x**2 for x in p.x), end="")'
    )
    code = f"""
import runpy, sys, types
numpy = sys.modules["numpy"] = sys.modules["helper"] = types.ModuleType("numpy")
numpy.ndarray = numpy.generic = type("array", (), {{}})
fingerprint_of = runpy.run_path({str(ROOT / "ensemble_plg/measures/fingerprint.py")!r})["fingerprint_of"]
for text in {texts!r}:
    exec({HEAD!r} + text, names := {{"__name__": "__main__"}})
    print(fingerprint_of(names["f"]))
"""
    printed = {subprocess.check_output([each, "-c", code], text=True) for each in [sys.executable, *other_pythons()]}
    assert len(printed) == 1 and len(set(printed.pop().split())) == len(texts)


def test_a_file_of_format_4_without_probes_resumes_and_merges(here):
    def median(packing):
        return np.median(packing.r)

    old = plg.simulate(**RUN, seeds=2, measure={"m": median})
    old["m"].attrs["fingerprints"] = "12345"
    old.to_netcdf("old.nc")
    plg.simulate(**RUN, seeds=[5], measure={"m": median}, output="new.nc")
    with pytest.warns(plg.EnsembleWarning, match="their values cannot be compared"):
        assert plg.merge(["old.nc", "new.nc"])["m"].count() == 3
    with pytest.raises(plg.InputError, match="does not give the values that are stored"):
        plg.simulate(**RUN, seeds=3, measure={"m": lambda packing: packing.r.mean()}, output="old.nc")
    with pytest.warns(plg.EnsembleWarning, match="or was stored by an earlier release"):
        plg.simulate(**RUN, seeds=3, measure={"m": median}, output="old.nc")
    with warnings.catch_warnings(action="error"):
        assert plg.merge(["old.nc", "new.nc"])["m"].count() == 4


def test_an_overwrite_does_not_go_on_from_the_journal_of_another_function(written):
    faulty = "def f(p):\n    import helper\n    return helper.size(p) / (p.seed != 2 or helper.K > 0.5)"
    with pytest.raises(plg.MeasureError), np.errstate(all="raise"):
        plg.simulate(
            **RUN, seeds=3, measure=written(faulty.replace("helper.size(p)", "float(helper.size(p))")), output="e.nc"
        )
    measure = written(faulty.replace("helper.size(p)", "float(helper.size(p))"), 0.6)
    ds = plg.simulate(**RUN, seeds=3, measure=measure, output="e.nc", overwrite=True)
    assert ds["m"].values.ravel().tolist() == [measure["m"](plg.pack("disk", 1, 100, seed)) for seed in range(3)]


def labelled(long_name="size", units="m", dim="q", of_the_axis="1"):
    def curve(packing):
        axis = (dim, [1.0, 2.0], {"units": of_the_axis})
        return xr.DataArray(packing.r[-2:], {dim: axis}, attrs={"long_name": long_name, "units": units})

    return {"m": curve}


@pytest.mark.filterwarnings("ignore:the measure m looks edited")
def test_edited_names_and_units_reach_the_file_and_a_users_own_stay(here):
    import netCDF4

    plg.simulate(**RUN, seeds=2, measure=labelled(), output="e.nc")
    plg.simulate(**RUN, seeds=2, measure=labelled("radius", "cm", of_the_axis="s"), output="e.nc")
    ds = plg.load("e.nc")
    assert (ds["m"].long_name, ds["m"].units, ds["q"].units) == ("radius", "cm", "s")
    with netCDF4.Dataset("e.nc", "a") as file:
        file["m"].long_name = "my own"
    ds = plg.simulate(**RUN, seeds=3, measure=labelled("radius", "cm", of_the_axis="s"), output="e.nc")
    assert ds["m"].long_name == "my own"


@pytest.mark.parametrize("dim", ["r/R", " q", "e\u0301", "member_measured_m", "q\0"])
def test_a_name_that_no_file_can_hold_is_refused_at_the_first_member(here, dim):
    with pytest.raises(plg.MeasureError, match="seed 0, the measure m gave"):
        plg.simulate(**RUN, seeds=50, measure=labelled(dim=dim), output="e.nc")
    assert not list(here.iterdir())


@pytest.mark.parametrize("units", ["years since planting", "years since 2001-01-01", "days", "since"])
def test_any_unit_is_stored_and_loads(here, units):
    for seeds in (2, 3):
        plg.simulate(**RUN, seeds=seeds, measure=labelled(units=units, of_the_axis=units), output="e.nc")
    plg.load("e.nc").to_netcdf("copy.nc")
    for ds in map(plg.load, ["e.nc", "copy.nc"]):
        assert ds["q"].values.tolist() == [1, 2] and ds["q"].units == ds["m"].units == units
    with warnings.catch_warnings(action="ignore"):
        assert xr.load_dataset("e.nc")["m"].count() == 6


def test_a_large_measure_counts_in_the_check_of_memory(here):
    with pytest.raises(plg.InputError, match="with 4,000,000 measured values each, of 100,000 members need about"):
        plg.simulate(**RUN, seeds=100_000, measure={"m": lambda p: np.zeros((2000, 2000))}, output="e.nc")
    assert not list(here.iterdir())


@pytest.mark.parametrize(
    "shared", [lambda p: p.model.sites.points, lambda p: p.region.rings[0], lambda p: p.case.figure.vertices]
)
def test_a_measure_cannot_change_the_model(shared):
    def shifting(packing):
        shared(packing)[:] += 0.01
        return 0

    with pytest.raises(plg.MeasureError, match="read-only"):
        plg.simulate("disk", seeds=2, jobs=1, region="square", sites=[(0.2, 0.3), (0.6, 0.6)], measure=[shifting])


def test_masks_in_a_list_are_kept():
    ds = plg.simulate(**RUN, seeds=1, measure={"m": lambda p: [[np.ma.masked_greater([1, 2], 1)], [[3, np.ma.masked]]]})
    np.testing.assert_array_equal(ds["m"].squeeze(), [[1, np.nan], [3, np.nan]])


def test_infinity_is_a_number_that_strict_readers_take():
    ds = plg.simulate(**RUN, seeds=2, measure={"Infinity": lambda p: [np.inf, -np.inf]})
    rows = json.loads(plg.format_table(ds, "json", measure="Infinity"), parse_constant=pytest.fail)
    assert [(row["Infinity_dim_0"], row["value"], row["err"]) for row in rows] == [
        (0, np.inf, None),
        (1, -np.inf, None),
    ]


def test_odd_requests_end_in_no_traceback(here):
    def with_an_empty_cell(packing):
        return packing.r[0] if packing.seed >= 0 else later

    ds = plg.simulate(**RUN, seeds=40, measure=labelled("price in $ (% of $)") | {"first": with_an_empty_cell})
    later = ax = plg.plot_measure(ds, "m")
    assert plg.save_figure(ax, "m.png").exists() and ax.get_ylabel() == r"price in \$ (% of \$) (m)"
    for ask in (lambda: plg.average(ds, ["m"]), lambda: plg.envelope(ds, ["m", "first"], [1, 2])):
        with pytest.raises(plg.InputError, match="takes the name of one measure"):
            ask()
    with pytest.warns(plg.EnsembleWarning, match=r"the aspects are not used \(2, 3\)"):
        plg.simulate(**RUN, aspects=[1, 2, 3], seeds=1)


def script(name, text):
    Path(name).write_text(text)
    with subprocess.Popen([sys.executable, name], stdout=-1, stderr=-1, text=True, start_new_session=True) as run:
        try:
            return (*run.communicate(timeout=PATIENCE), run.returncode)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(run.pid, 9)


@pytest.mark.parametrize(
    ("name", "jobs"), [("coverage.py", 1), ("coverage.py", 2), ("cffi.py", 2), ("bottleneck.py", 1)]
)
def test_a_script_may_have_the_name_of_a_library(here, name, jobs):
    text = f"import ensemble_plg as plg\nprint(plg.simulate('disk', seeds=4, objects=50, jobs={jobs}).sizes['seed'])"
    printed, errors, code = script(name, text)
    assert (printed, code) == ("4\n", 0), errors


def test_a_cached_kernel_of_ones_own_works_in_every_process(here):
    kernel = "import numba, numpy as np\n@numba.njit(cache=True)\ndef twice(r):\n    return np.ones(2) * r[0]\n"
    (here / "mine.py").write_text(kernel + "def f(p):\n    return twice(p.r)\n")
    text = (
        "import ensemble_plg as plg\nprint(plg.simulate('disk', 1, 2, 50, {}, measure='mine.py:f')['f'].max().item())"
    )
    for jobs in (1, 1, 2, 1):
        printed, errors, _ = script("study.py", text.format(jobs))
        assert printed == "0.125\n" and "Warning" not in errors, errors


@pytest.mark.parametrize("dim", ["value", "err", "low", "nans", "observed"])
def test_a_dimension_that_is_named_like_a_result_takes_no_ones_place(dim):
    ds = plg.simulate(**RUN, seeds=19, measure=labelled(dim=dim)).squeeze()
    mean, last = ds["m"].mean("seed").values, ds["m"].isel(seed=-1).values
    with pytest.warns(plg.EnsembleWarning, match=f"the coordinate {dim} is called m_{dim}"):
        average, envelope = plg.average(ds, "m"), plg.envelope(ds, "m", last)
        resampled = plg.bootstrap(ds["m"], lambda sample: sample.mean("seed"), 20)
    np.testing.assert_allclose([average["value"], envelope["mean"], resampled["value"]], [mean] * 3)
    assert (average["low"] < mean).all() and (resampled["err"] < mean).all() and not average["nans"].any()


def test_a_function_that_remembers_its_first_packing_is_refused_on_workers():
    first = {}

    def relative(packing):
        return packing.r[-1] / first.setdefault("r", packing.r[-1])

    with pytest.raises(plg.InputError, match="gives other values on a worker"):
        plg.simulate("square", seeds=4, objects=100, jobs=2, measure=[relative])


def test_an_edit_to_a_small_value_beside_a_large_one_is_refused(written):
    text = "def f(p):\n    return [1e12, {K} * p.r.min()]"
    begin(written(text))
    for join in joins(written(text, 0.6)):
        with pytest.raises(plg.InputError, match="different versions of a function|does not give the values"):
            join()


def test_nothing_that_a_measure_gives_is_dropped_or_mixed_in_silence(here):
    with pytest.warns(plg.EnsembleWarning, match="m is stored without radius"):
        plg.simulate(**RUN, seeds=1, measure={"m": lambda p: xr.DataArray([1], {"radius": ("k", [0.5])}, "k")})
    for seeds in (2, 40):
        with pytest.raises(plg.MeasureError, match="the units cm, where others gave m"):
            plg.simulate(**RUN, seeds=seeds, measure={"m": lambda p: labelled(units="cm" if p.seed else "m")["m"](p)})
    with pytest.raises(plg.MeasureError, match="cannot be stored"):
        plg.simulate(**RUN, seeds=1, measure={"e\u0301": lambda p: 1}, output="e.nc")
