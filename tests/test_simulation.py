import os
import subprocess

import joblib
import numpy as np
import pytest
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.model.summary_axes import R_EDGES
from ensemble_plg.workers.members import Task

from .helpers import ROOT, assert_same_members, python
from .reference import DART, unit_polygon

SMALL = {"shapes": ["disk", "rectangle", "cross"], "aspects": [1, 3], "seeds": 6, "objects": 3000, "keep_objects": 2}


@pytest.fixture
def packed(monkeypatch):
    """The members that this process has packed."""
    seen, run = [], Task.__call__
    monkeypatch.setattr(Task, "__call__", lambda task, *rest: seen.extend(task.seeds) or run(task, *rest))
    return seen


def test_a_member_is_the_packing_that_pack_gives(small):
    packing, member = plg.pack("cross", 3, 3000, seed=1), small.sel(shape="cross", aspect=3, seed=1, kept_seed=1)
    last = small["n"].values - 1
    assert np.array_equal(member["phi"], packing.phi[last])
    np.testing.assert_allclose(member["perimeter"], unit_polygon("cross", 3).length * np.cumsum(packing.r)[last])
    assert np.array_equal(member["size_counts"], np.histogram(packing.r, R_EDGES)[0])
    assert np.array_equal(member["late_size_counts"], np.histogram(packing.r[2700:], R_EDGES)[0])
    for seed in (1, 5):  # kept, and not
        expected, found = plg.pack("cross", 3, 3000, seed), plg.packing_from(small, "cross", 3, seed)
        assert all(np.array_equal(getattr(found, name), getattr(expected, name)) for name in ("x", "y", "theta", "r"))


@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_workers_change_nothing(small, here, backend, packed):
    with joblib.parallel_config(backend, n_jobs=3):
        assert_same_members(plg.simulate(**SMALL), small)
    assert len(packed) == (30 if backend == "threading" else 0)
    assert not os.listdir(here)


def test_other_cases_and_seeds_change_nothing(small):
    alone = plg.simulate("cross", 3, [4, 2, 4], 1000, jobs=1)["phi"]
    longer = small["phi"].sel(shape=["cross"], aspect=[3], seed=[2, 4], n=slice(1000))
    xr.testing.assert_identical(alone.assign_attrs(members=""), longer.assign_attrs(members=""))


def test_extending_computes_only_what_is_new(small, here, packed):
    plg.simulate("cross", 3, 4, 3000, jobs=1, output="e.nc")
    packed.clear()
    plg.simulate(**SMALL, jobs=1, output="e.nc")
    assert len(packed) == 30 - 4 + 2  # two again, for their objects
    assert_same_members("e.nc", small)
    before = (here / "e.nc").stat()
    plg.simulate(**SMALL, jobs=1, output="e.nc")
    assert (len(packed), (here / "e.nc").stat().st_mtime_ns, os.listdir(here)) == (28, before.st_mtime_ns, ["e.nc"])


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"objects": 50}, "objects is 100 there and 50"),
        ({"orientation": "aligned"}, "orientation is random there and aligned"),
        ({"initial": 2}, "initial is 4, or 8"),
        ({"initial_size": 0.1}, "initial_size is 0.125"),
    ],
)
def test_other_parameters_are_refused_unless_overwriting(here, change, named):
    request = {"shapes": "disk", "seeds": 2, "objects": 100, "jobs": 1, "output": "e.nc"}
    plg.simulate(**request)
    before = (here / "e.nc").read_bytes()
    with pytest.raises(plg.InputError, match=f"{named}.*`overwrite=True`"):
        plg.simulate(**request | change)
    assert (here / "e.nc").read_bytes() == before
    plg.simulate(**request | change, overwrite=True)
    assert change.items() <= plg.load("e.nc").attrs.items()


def test_another_stream_is_read_but_not_extended(small, here):
    small.assign_attrs(stream_version=0).to_netcdf("old.nc")
    assert plg.load("old.nc").attrs["stream_version"] == 0
    with pytest.raises(plg.InputError, match="stream_version is 0 there"):
        plg.simulate(**SMALL, output="old.nc")
    with pytest.raises(plg.InputError, match="cannot be packed again"):
        plg.packing_from(plg.load("old.nc"), "disk", seed=5)


def test_merged_shards_equal_the_single_run(small, here):
    shards = [plg.simulate(**SMALL, jobs=1, shard=f"{k}/4", output=f"{k}.nc") for k in (1, 2, 3, 4)]
    assert [int(shard["phi"].isel(n=0).count()) for shard in shards] == [8, 8, 7, 7]
    assert_same_members(plg.merge(["3.nc", "1.nc", "4.nc", "2.nc"]), small)


def test_the_file_holds_the_outline(here):
    request = {"aspects": 2, "objects": 1000, "jobs": 1}
    plg.simulate({"dart": DART}, seeds=2, output="e.nc", **request)
    ds = plg.simulate(["dart", "disk"], seeds=3, output="e.nc", **request)
    assert_same_members(ds, plg.simulate([plg.Outline(DART, "dart"), "disk"], seeds=3, **request))
    assert plg.exponents(ds)["alpha_theory"].sel(shape="dart", aspect=2) == plg.theory(DART, 2).alpha
    assert plg.packing_from(ds, "dart", seed=2).phi[-1] == ds["phi"].sel(shape="dart", aspect=2, seed=2, n=1000)
    with pytest.raises(plg.InputError, match="two different outlines are named 'dart'"):
        plg.simulate({"dart": DART * [1, 2]}, output="e.nc", **request)


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("plg.format_table(plg.load({file!r}), direct=True)", "numba matplotlib"),
        ("import ensemble_plg.workers.local; plg.pack('disk')", "xarray matplotlib"),
        ("from ensemble_plg.cli import main; main(['run', '--help'])", "numpy"),
    ],
)
def test_each_layer_imports_only_what_it_needs(small_file, code, absent):
    script = f"import sys, ensemble_plg as plg; {code.format(file=str(small_file))}; print(*sys.modules)"
    assert not set(absent.split()) & set(python(script).splitlines()[-1].split())


def test_every_public_name_is_there_and_documented():
    assert all(getattr(plg, name).__doc__ for name in plg.__all__)


def test_a_recorded_command_does_not_decide_the_worker(packed):
    assert plg.simulate("disk", seeds=1, objects=10, jobs=1, command="mine").attrs["command"] == "mine"
    assert packed == [0]
    plg.simulate("disk", seeds=1, objects=10, jobs=1, isolate=True)
    assert packed == [0]


def test_a_slurm_array_may_count_from_0(here):
    (here / "scripts").mkdir()
    (here / "scripts" / "run").write_text('#!/bin/sh\necho "$@"\n')
    (here / "scripts" / "run").chmod(0o755)
    for task in "012":
        environment = os.environ | {"SLURM_ARRAY_TASK_ID": task, "SLURM_ARRAY_TASK_COUNT": "3"}
        words = subprocess.check_output(
            ["bash", ROOT / "scripts" / "slurm_array.sh"], env=environment, text=True
        ).split()
        plg.simulate("disk", seeds=7, objects=10, jobs=1, shard=words[1], output=words[3])
    assert_same_members(plg.merge(here.glob("shards/*.nc")), plg.simulate("disk", seeds=7, objects=10, jobs=1))


@pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")
def test_finite_speed_is_one_more_model_under_the_same_roof(here):
    request = {
        "shapes": ["disk", "cross"],
        "aspects": 3,
        "objects": 500,
        "seed_rate": 1e3,
        "growth_spread": 0.5,
        "keep_objects": 1,
    }
    whole = plg.simulate(**request, seeds=4, jobs=2)
    assert whole.attrs["format_version"] == 2 and "growth_power" not in whole.attrs
    plg.simulate(**request, seeds=2, jobs=1, shard="1/2", output="a.nc")
    for shard, name in (("1/2", "a.nc"), ("2/2", "b.nc")):
        plg.simulate(**request, seeds=4, jobs=1, shard=shard, output=name)
    assert_same_members(plg.merge(["a.nc", "b.nc"]), whole)
    with pytest.raises(plg.InputError, match="seed_rate is 1000.0 there and none"):
        plg.simulate("disk", seeds=1, objects=500, output="a.nc")
    for seed in (0, 3):  # kept, and not
        expected = plg.pack("cross", 3, 500, seed, seed_rate=1e3, growth_spread=0.5).to_dataframe()
        np.testing.assert_allclose(plg.packing_from(whole, "cross", seed=seed).to_dataframe(), expected, rtol=1e-14)

    curve = plg.phi_over_time(whole).sel(shape="disk", aspect=1).sel(t=0.1, method="nearest")
    packings = [plg.packing_from(whole, "disk", seed=seed) for seed in range(4)]
    pores = [1 - np.pi * (each.sizes_at(float(curve["t"])) ** 2).sum() for each in packings]
    assert (float(curve["phi"]), float(curve["phi_err"])) == pytest.approx(
        (np.mean(pores), np.std(pores) / 3**0.5), abs=1e-3
    )
    assert len(plg.plot_phi_over_time(whole).lines) == 2
    plg.simulate("disk", seeds=2, objects=500, jobs=1, output="instant.nc")
    assert plg.load(["instant.nc", "a.nc"])["run"][1] == "seed_rate=1000, growth_spread=0.5"
