"""How a member was made stays with it, whatever xarray does; or else the result says what is missing."""

import contextlib
import itertools
import json
import random
import re
import warnings

import numpy as np
import pytest
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.cli import main

from ..helpers import ROOT, without_member_settings
from ..reference import DART

OBJECTS = 6000
RUNS = {
    "random": {"shapes": ["disk", "square"], "keep_objects": 1},
    "aligned": {"shapes": ["disk", "square"], "orientation": "aligned", "keep_objects": 2},
    "crowded": {"shapes": ["square"], "seed_rate": 1e5},
    "slow": {"shapes": ["star"], "seed_rate": 10},
    "spheres": {"shapes": ["disk", "sphere", "sphere_4"], "first_seed": 3},
    "outline": {"shapes": {"dart": DART}},
}
JOINING = {"join": "outer", "data_vars": "all", "coords": "different", "compat": "equals"}
OVERRIDING = {"join": "outer", "data_vars": "all", "coords": "minimal", "compat": "override"}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):
        for name, request in RUNS.items():
            plg.simulate(**request, seeds=3, objects=OBJECTS, jobs=1, output=folder / f"{name}.nc")
    return {name: folder / f"{name}.nc" for name in RUNS}


def outcomes(ds, method):
    """For each case its beta and alpha, with its error and verdict; and whether a loss was told."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        fits = plg.exponents(ds, method)
    columns = [fits[name].values.ravel() for name in ("seeds", "beta", "alpha", "alpha_err", "trusted")]
    columns = [column.round(12) if column.dtype == float else column for column in columns]  # seeds add in any order
    found = sorted(repr([each.item() for each in row]) for row in zip(*columns, strict=True) if row[0])
    return found, any(re.search("does not say how|under several seeds", str(each.message)) for each in caught)


@pytest.fixture(scope="module")
def own_results(files):
    """Of the cases of each file alone, for all n and for the early ones; and marked, as without the perimeter.

    Only the disks of two files have a case and a model in common, so no other result may pool more seeds.
    """
    runs = [*map(plg.load, files.values()), plg.simulate("disk", seeds=6, objects=OBJECTS, jobs=1)]
    results = {"weighted": set(), "limit": set()}
    for method, run, n in itertools.product(results, runs, [slice(None), slice(5000)]):
        found = outcomes(run.sel(n=n), method)[0]
        results[method] |= {*found, *(each.replace("True", "False") for each in found)}
    return results


def cell_dims(ds):
    return [dim for dim in ("shape", "aspect", "rule", "run", "kind", "case") if dim in ds.dims]


def select(ds, other, rng, path):
    dim, drop = rng.choice(cell_dims(ds)), rng.random() < 0.5
    number = rng.randrange(ds.sizes[dim])
    if dim in ds.indexes and dim != "case" and rng.random() < 0.5:
        return ds.sel({dim: ds[dim].values[number]}, drop=drop)
    return ds.isel({dim: number}, drop=drop)


def concat(ds, other, rng, path):
    other = other["phi"] if isinstance(ds, xr.DataArray) else other
    dim = rng.choice(["shape", "shape", "aspect", "rule", "rule", "seed", "n"])
    if dim == "seed":
        other = other.assign_coords(seed=other["seed"] + 10)
    return xr.concat(rng.sample([ds, other], 2), dim, **rng.choice([JOINING, JOINING, OVERRIDING]))


def merge(ds, other, rng, path):
    return xr.merge([ds, other], join="outer", compat=rng.choice(["no_conflicts", "override"]))


def stack(ds, other, rng, path):
    return ds.stack(case=rng.sample(cell_dims(ds), 2))


def rename(ds, other, rng, path):
    return ds.rename(shape="kind")


def one_variable(ds, other, rng, path):
    return ds["phi"] if rng.random() < 0.5 else ds[["phi", "perimeter"]]


def early_part(ds, other, rng, path):
    return ds.sel(n=slice(5000))


def chunk(ds, other, rng, path):
    return ds.chunk({"seed": 2})


def reopen(ds, other, rng, path):
    ds.to_netcdf(path)
    return rng.choice([plg.load, xr.load_dataset])(path)


STEPS = [select, select, concat, concat, merge, stack, rename, one_variable, early_part, chunk, reopen]


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("seed", range(6))
def test_no_chain_of_operations_gives_another_number_in_silence(files, own_results, tmp_path, seed):
    rng, answered = random.Random(seed), 0
    runs = [rng.choice([plg.load, xr.load_dataset])(path).drop_dims("r").load() for path in files.values()]
    runs = [run.drop_dims("object", errors="ignore") for run in runs]
    for chain in range(12):
        ds, done = rng.choice(runs), []
        while len(done) < 1 + chain % 4:
            step = rng.choice(STEPS)
            # xarray refuses many of these
            with contextlib.suppress(ValueError, KeyError, IndexError, NotImplementedError, TypeError):
                ds = step(ds, rng.choice(runs), rng, tmp_path / f"{chain}_{len(done)}.nc")
                done.append(step.__name__)
        for method in ("weighted", "limit"):
            with contextlib.suppress(plg.InputError):
                found, is_warned = outcomes(ds, method)
                answered += not is_warned
                strays = [each for each in found if each not in own_results[method]]
                assert is_warned or not strays, done
    assert answered >= 8


@pytest.mark.parametrize("names", [list(RUNS), ["outline", "slow", "aligned", "spheres", "random", "crowded"]], ids=str)
def test_loaded_or_concatenated_runs_give_the_results_of_their_own_files(files, names):
    runs = [plg.load(files[name]).drop_dims("kept_seed", errors="ignore") for name in names]
    loaded, joined = plg.load([files[name] for name in names]), xr.concat(runs, "shape", **JOINING)
    for method in ("weighted", "limit"):
        expected = sorted(outcome for run in runs for outcome in outcomes(run, method)[0]), False
        for ds in (loaded, joined, loaded.sel(aspect=1, drop=True)):
            assert outcomes(ds, method) == expected
    for number, run in enumerate(runs):
        assert outcomes(loaded.isel(run=number, drop=True), "limit") == outcomes(run, "limit")
    assert "seed_rate" not in loaded.attrs


def test_a_table_tells_concatenated_runs_apart(files):
    joined = xr.concat(
        [plg.load(files[name]).sel(shape=["rectangle"]) for name in ("random", "aligned")], "shape", **JOINING
    )
    rows = json.loads(plg.format_table(joined, "json"))
    assert [(row["settings"], row["alpha_paper"]) for row in rows] == [
        ("orientation=random", "2.635(2)"),
        ("orientation=aligned", None),
    ]


def test_unlike_members_are_never_pooled_or_extended(files, here):
    random_run, aligned = (plg.load(files[name]).drop_dims("kept_seed") for name in ("random", "aligned"))
    pooled = xr.concat([random_run, aligned.assign_coords(seed=[7, 8, 9])], "seed", **JOINING)
    for estimator in (plg.exponents, plg.mean_phi, plg.size_distribution, plg.direct_alpha):
        with pytest.raises(plg.InputError, match="members of disk differ in orientation .random and aligned"):
            estimator(pooled)
    xr.concat([random_run.sel(shape=["disk"]), aligned.sel(shape=["rectangle"])], "shape", **JOINING).to_netcdf("e.nc")
    with pytest.raises(plg.InputError, match="member_orientation does not fit"):
        plg.simulate("square", seeds=4, objects=OBJECTS, jobs=1, output="e.nc")


@pytest.mark.filterwarnings("ignore:the drift")
@pytest.mark.parametrize("name", ["format_1.nc", "format_2.nc", "format_2_timed.nc"])
def test_an_old_file_gains_its_settings_from_load_and_is_warned_of_without(here, name):
    path = ROOT / "tests" / "data" / name
    found, is_warned = outcomes(plg.load(path)["phi"], "weighted")
    assert not is_warned and outcomes(xr.load_dataset(path), "weighted") == (found, True)
    xr.load_dataset(path).to_netcdf("copy.nc")  # for all that can be told, this one joins several runs
    assert outcomes(plg.load("copy.nc"), "weighted") == (found, True)
    assert outcomes(plg.merge(["copy.nc"]), "weighted") == (found, False)


def test_arrays_of_unlike_cases_and_runs_go_into_one_dataset(files):
    runs = {name: plg.load(path)["phi"].sel(aspect=1, drop=True) for name, path in files.items()}
    arrays = {
        f"{name} {shape}": phi.sel(shape=shape, drop=True)
        for name, phi in runs.items()
        for shape in phi["shape"].values
    }
    assert len(xr.merge([each.rename(name) for name, each in arrays.items()], join="outer", compat="equals")) == 10


def test_unlike_cases_are_never_pooled(files):
    ds = plg.load(files["random"]).drop_dims("kept_seed").sel(aspect=1)
    for drop, names in [(True, list(ds)), (False, ["phi"])]:
        disks, squares = (ds[names].sel(shape=shape, drop=drop) for shape in ("disk", "rectangle"))
        with pytest.raises(plg.InputError, match="differ in shape"):
            plg.exponents(xr.concat([disks, squares.assign_coords(seed=[7, 8, 9])], "seed", **JOINING))
    with pytest.warns(plg.EnsembleWarning, match="one packing under several seeds"):
        plg.exponents(xr.concat([ds, ds.assign_coords(seed=[7, 8, 9])], "seed", **JOINING))


def test_what_cannot_be_shown_to_be_a_members_own_is_warned_of(files):
    ds, spheres = plg.load(files["random"]), plg.load(files["spheres"])
    with pytest.warns(plg.EnsembleWarning, match="could be another run's: orientation"):
        rescaled = plg.exponents(ds.assign(phi=ds["phi"] * 100), "limit")
    xr.testing.assert_allclose(rescaled["alpha"], plg.exponents(ds, "limit")["alpha"])
    alone = [ds["phi"].isel(shape=0, drop=True), spheres["phi"].isel(shape=1, drop=True)]
    late = xr.concat(alone, "run", join="outer", coords="minimal", compat="override").sel(n=slice(101, 5000))
    assert outcomes(late.isel(run=1), "weighted")[1]
    with pytest.warns(plg.EnsembleWarning, match="kept objects of disk, seed 0, do not give the stored phi"):
        plg.packing_from(ds.assign_coords(seed=[2, 1, 0]), "disk", seed=0)


def test_sizes_in_other_bins_are_refused(files):
    ds = plg.load(files["random"])
    with pytest.raises(plg.InputError, match="other bins than the file had"):
        plg.size_distribution(ds["size_counts"].coarsen(r=4).sum())
    for cut in (ds.where(ds["r"] > 1e-3), ds.sel(r=slice(1e-3, None))):
        with pytest.raises(plg.InputError, match="needs all bins of r"):
            plg.direct_alpha(cut)


def test_a_loss_is_named_in_the_warning_the_table_and_the_figure(files):
    ds = without_member_settings(plg.load(files["crowded"])).drop_attrs()
    with pytest.warns(
        plg.EnsembleWarning, match="does not say how square was made .settings not known: orientation, seed_rate"
    ):
        table, title = plg.format_table(ds), plg.plot_phi(ds).get_title()
    assert "Quote" not in table and "2.635" not in table
    assert all("not known: orientation, seed_rate" in text for text in (table, title))


@pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")
def test_valid_sets_of_runs_work_in_any_order(files, here):
    tables = [
        sorted(plg.format_table(plg.load([files[name] for name in names]), "csv").splitlines())
        for names in itertools.permutations(["random", "aligned", "slow"])
    ]
    assert all(table == tables[0] for table in tables)
    both = plg.load([files["spheres"], files["outline"]])
    assert "volume" in plg.plot_phi(both).get_ylabel()
    assert outcomes(both["phi"].sel(shape="dart"), "weighted") == outcomes(plg.load(files["outline"]), "weighted")


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::FutureWarning")
def test_several_runs_are_saved_and_reopened_lazily(files, here):
    both = plg.load([ROOT / "tests" / "data" / "format_1.nc", files["slow"]]).drop_dims("object")
    both.to_netcdf("both.nc")
    both.drop_encoding().to_zarr("both.zarr")
    expected = plg.format_table(both)
    assert main(["table", "both.nc"]) == 0
    with xr.open_dataset("both.nc", chunks={}) as chunked:
        assert [plg.format_table(each) for each in (plg.load("both.nc"), chunked, xr.open_zarr("both.zarr"))] == [
            expected
        ] * 3


def test_a_run_that_is_too_short_does_not_take_the_limit_from_the_others(files, small_file):
    with pytest.warns(plg.EnsembleWarning, match="too short for this fit"):
        fits = plg.exponents(plg.load([small_file, files["random"]]), "limit").sel(shape="disk", aspect=1)
    alone = plg.exponents(plg.load(files["random"]), "limit").sel(shape="disk", aspect=1)
    np.testing.assert_array_equal(fits["alpha"], [np.nan, alone["alpha"]])
