"""A sweep's folder: its points are found again, and what else is in it stays as it is."""

import contextlib
import random
import shutil
import warnings

import numpy as np
import pytest
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.host.locks import output_lock, output_locks

from .helpers import ROOT, python

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")

RUN = {"shapes": "disk", "seeds": 2, "objects": 60, "jobs": 1}


def contents_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def add_a_users_files(folder):
    """With names like those of points. The folder holds a sweep with the point initial=1."""
    before = set(contents_of(folder))
    shutil.copy(folder / "initial=1.nc", folder / "initial=1_backup.nc")
    shutil.copy(folder / "initial=1.nc", folder / "initial=77.nc")
    plg.simulate(**RUN, region="square", output=folder / "region=north.nc")
    plg.simulate(**RUN | {"objects": 30}, initial=9, output=folder / "initial=9.nc")
    (folder / "seed_rate=notes.nc").write_text("not NetCDF")
    shutil.copy(ROOT / "tests/data/format_1_unfinished.nc.journal", folder / "initial_size=old.nc.journal")
    return {name: content for name, content in contents_of(folder).items() if name not in before}


def mean_size(packing):
    return packing.r.mean()


def largest_x(packing):
    return packing.x.max()


def assert_is_as_a_fresh_run(point):
    """By `pack`, at the settings that the point says it has."""
    stored = {name: point[f"member_{name}"].max().item() for name in ("objects", "initial", "initial_size")}
    stored["initial"] = None if stored["initial"] < 0 else stored["initial"]
    function = {"mean_size": mean_size, "largest_x": largest_x}[point["m"].attrs["function"]]
    for seed in point["seed"].values[point["phi"].isel(n=0).notnull().values.ravel()]:
        packing, member = plg.pack("disk", seed=seed, **stored), point.sel(seed=seed).squeeze()
        assert member["phi"].dropna("n")[-1] == packing.phi[-1] and member["m"] == function(packing)


@pytest.mark.parametrize("seed", range(8))
def test_no_sequence_of_commands_touches_a_users_file_or_stores_a_wrong_value(here, seed):
    rng, done = random.Random(seed), 0
    plg.simulate(**RUN, measure={"m": mean_size}, sweep={"initial": [1, 2]}, output="a")
    theirs = add_a_users_files(here / "a")
    for _ in range(14):
        name, values = rng.choice([("initial", [0, 1, 2, 3, 9])] * 3 + [("initial_size", [0.1, 0.3 / 3, 0.05])])
        values, folder = rng.sample(values, rng.randint(1, 2)), rng.choice("aab")
        request = RUN | {"seeds": rng.randint(1, 3), "first_seed": rng.randint(0, 3), "overwrite": rng.random() < 0.3}
        request |= {"objects": rng.choice([60] * 5 + [40]), "measure": {"m": rng.choice([mean_size] * 4 + [largest_x])}}
        with contextlib.suppress(plg.InputError):
            match rng.choice(["sweep", "sweep", "sweep", "merge", "run"]):
                case "sweep":
                    plg.simulate(**request, sweep={name: values}, output=folder)
                case "merge":
                    plg.merge(rng.sample("ab", rng.randint(1, 2)), folder, overwrite=request["overwrite"])
                case "run" if (path := here / folder / "initial=2.nc").exists():
                    plg.simulate(**request | {"overwrite": False, "objects": 60}, initial=2, output=path)
            done += 1
        assert theirs.items() <= contents_of(here / "a").items()
    for folder in filter(lambda path: path.exists(), [here / "a", here / "b"]):
        ds = plg.load(folder)
        for place in range(ds.sizes[dim := ds["phi"].dims[0]]):
            assert_is_as_a_fresh_run(ds.isel({dim: place}))
        for path in set(folder.iterdir()) - {here / "a" / name for name in theirs}:
            assert_is_as_a_fresh_run(plg.load(path))
    assert done >= 3


def test_a_users_files_are_left_out_with_a_word_and_never_replaced(here):
    plg.simulate(**RUN, sweep={"initial": [1, 2]}, output="a")
    theirs = add_a_users_files(here / "a")
    with pytest.warns(plg.EnsembleWarning, match="left out of the sweep in a.*initial=1_backup.nc"):
        assert plg.load("a")["initial"].values.tolist() == [1, 2]
    with pytest.raises(plg.InputError, match="initial=9.nc was not written by a sweep"):
        plg.simulate(**RUN, sweep={"initial": [9]}, output="a", overwrite=True)
    plg.simulate(**RUN, sweep={"initial": [3]}, output="a", overwrite=True)
    assert (
        contents_of(here / "a").keys() - theirs.keys() == {"initial=3.nc"}
        and theirs.items() <= contents_of(here / "a").items()
    )


def test_a_sweep_of_the_last_release_and_one_made_point_by_point_are_still_sweeps(here):
    plg.simulate(**RUN, sweep={"initial": [1, 2]}, output="a")
    for path in (here / "a").iterdir():
        plg.load(path).to_netcdf(path)  # which leaves out the note of this release
    assert plg.simulate(**RUN, sweep={"initial": [3]}, output="a")["initial"].values.tolist() == [1, 2, 3]
    assert plg.simulate(**RUN, sweep={"initial": [4]}, output="a", overwrite=True)["initial"].values.tolist() == [4]
    (here / "b").mkdir()
    for name, region in {"north": "square", "south": "disk"}.items():
        plg.simulate(**RUN, region=region, output=f"b/region={name}.nc")
    assert plg.load("b")["region"].values.tolist() == ["disk", "square"]


def test_a_point_that_another_run_is_writing_is_not_touched(here):
    folder = here / "a"
    plg.simulate(**RUN, sweep={"initial": [1, 2]}, output=folder)
    before = contents_of(folder)
    for other_run in (output_lock(folder / "initial=2.nc"), output_locks(folder, [folder / "initial=2.nc"])):
        with other_run:
            for request in ({"sweep": {"initial": [3]}, "overwrite": True}, {"sweep": {"initial": [2]}}):
                with pytest.raises(plg.InputError, match="another run is writing .*initial=2.nc"):
                    plg.simulate(**RUN, **request, output=folder)
            with pytest.raises(plg.InputError, match="another run is writing"):
                plg.simulate(**RUN, initial=2, output=folder / "initial=2.nc")
            plg.simulate(**RUN, sweep={"initial": [1]}, output=folder)  # parts of a sweep may run side by side
    assert contents_of(folder) == before


def test_a_claim_that_a_killed_sweep_left_is_cleared(here):
    (here / "a").mkdir()
    (here / "a/.claim-0.names").write_text('["initial=1.nc"]')
    plg.simulate(**RUN, sweep={"initial": [1]}, output="a")
    assert list(contents_of(here / "a")) == ["initial=1.nc"]


def test_another_sweep_that_is_stopped_early_loads_and_resumes(here):
    def stopping(packing):
        return 1 / (packing.seed != 1 or not (here / "stop").exists())

    plg.simulate(**RUN, sweep={"initial": [1, 2]}, output="a")
    request = RUN | {"sweep": {"initial_size": [0.05, 0.1]}, "measure": [stopping], "output": "a"}
    (here / "stop").touch()
    with pytest.raises(plg.MeasureError):
        plg.simulate(**request, overwrite=True)
    assert 0 < plg.load("a")["stopping"].count() < 4 and "initial_size" in plg.load("a").dims
    (here / "stop").unlink()
    assert plg.simulate(**request)["stopping"].count() == 4


def test_a_run_that_fails_at_once_replaces_nothing(here):
    plg.simulate(**RUN, sweep={"initial": [1, 2]}, output="a")
    before = contents_of(here / "a")
    with pytest.raises(plg.MeasureError):
        plg.simulate(**RUN, sweep={"initial": [3]}, measure={"m": lambda p: None}, output="a", overwrite=True)
    assert contents_of(here / "a") == before


def test_a_value_within_rounding_finds_its_point_and_is_not_rounded(here):
    request, sizes = RUN | {"initial": 1, "output": "a"}, np.arange(1, 4) * 0.1
    plg.simulate(**request, sweep={"initial_size": sizes})
    ds = plg.simulate(**request | {"seeds": 3}, sweep={"initial_size": [0.3]})
    assert ds["initial_size"].values.tolist() == sizes.tolist() and sizes[2] != 0.3
    assert ds["phi"][2, 0, 0, 2, -1] == plg.pack("disk", 1, 60, 2, initial=1, initial_size=sizes[2]).phi[-1]


def test_so_does_one_in_the_same_sweep_and_a_merge_of_two_says_so(here):
    assert plg.simulate(**RUN, sweep={"initial_size": [0.1, 0.3 / 3]}, output="a").sizes["initial_size"] == 1
    plg.simulate(**RUN, sweep={"initial_size": [0.3 / 3]}, output="b")
    with pytest.warns(plg.EnsembleWarning, match="differ only by rounding"):
        assert plg.merge(["a", "b"]).sizes["initial_size"] == 2


def test_stem_maps_with_one_short_mark_stay_apart_and_in_order(here):
    maps = [np.random.default_rng(k).uniform(0.1, 0.9, (5, 2)) for k in (237, 3, 80, 1)]
    assert str(plg.read_sites(maps[0])) == str(plg.read_sites(maps[2]))
    request = {"shapes": "disk", "seeds": 1, "jobs": 1, "measure": {"x0": lambda packing: packing.x[0]}}
    plg.simulate(**request, sites=maps[0], output="a.nc")
    plg.simulate(**request, sites=maps[2], first_seed=1, output="b.nc")
    for join in (lambda: plg.merge(["a.nc", "b.nc"]), lambda: plg.simulate(**request, sites=maps[2], output="a.nc")):
        with pytest.raises(plg.InputError, match=r"sites is sites #\w{4} .* sites #\w{12}"):
            join()
    plg.simulate(**request, sweep={"sites": maps[:2]}, output="first")
    plg.simulate(**request, sweep={"sites": maps[2:]}, output="second")
    joined = plg.merge(["first", "second"], "both")
    extended = plg.simulate(**request, sweep={"sites": [maps[2], maps[3], maps[0]]}, output="first")
    for ds in (plg.simulate(**request, sweep={"sites": maps}), joined, plg.load("both"), extended):
        assert ds["x0"].values.ravel().tolist() == [each[0, 0] for each in maps]


def test_a_large_sweep_needs_few_open_files(here):
    code = """
import resource, numpy as np, ensemble_plg as plg
resource.setrlimit(resource.RLIMIT_NOFILE, (24, 24))
request = {"shapes": "disk", "seeds": 1, "objects": 10, "jobs": 1, "sweep": {"initial_size": np.arange(1, 31) / 300}}
plg.simulate(**request, output="a"), plg.simulate(**request, first_seed=1, output="a")
print(plg.merge(["a"], "b")["phi"].isel(n=0).count().item())
"""
    assert python(code) == "60\n"


def test_the_pore_sizes_of_unlike_regions_share_their_bins():
    regions = [[(0, 0), (side, 0), (side, side), (0, side)] for side in (3, 7)]
    with warnings.catch_warnings(action="error"):
        ds = plg.simulate(**RUN, measure="pore_sizes", sweep={"region": regions})
        mean = plg.average(ds, "pore_sizes")["value"].sel(distance=slice(1e-8, 3))
    assert mean.notnull().all() and mean.sizes["distance"] == 170
    np.testing.assert_allclose(mean.integrate("distance"), 1, atol=0.02)


def test_bins_of_ones_own_that_interleave_get_a_warning():
    def curve(packing):
        return xr.DataArray(np.ones(5), {"q": np.arange(5) + packing.r[0]})

    with pytest.warns(plg.EnsembleWarning, match="unlike values of q"):
        plg.simulate(**RUN, measure=[curve], sweep={"initial_size": [0.05, 0.1]})
