import os
import subprocess
import sys

import netCDF4
import numpy as np
import pytest
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.model import STREAM_VERSION

from ..helpers import ROOT, assert_same_members, without_member_settings

DISKS = {"shapes": "disk", "objects": 500, "jobs": 1, "output": "e.nc"}


def test_the_file_is_plain_compressed_netcdf(small, small_file):
    with xr.open_dataset(small_file) as plain:
        xr.testing.assert_identical(plain, small)
        assert plain["phi"].dims == ("shape", "aspect", "seed", "n")
        assert plain["phi"].dtype == np.float64 and plain["phi"].encoding["zlib"]
    assert small["n"].values.tolist() == sorted({round(10 ** (k / 50)) for k in range(174)} | {3000})
    assert all({"long_name", "units"} <= variable.attrs.keys() for variable in small.variables.values())
    assert all(variable.isnull().all() for variable in small.sel(shape="disk", aspect=3).values())
    assert (small.attrs["format_version"], small.attrs["stream_version"]) == (1, STREAM_VERSION)
    assert "seeds=6" in small.attrs["command"] and "numba" in small.attrs["software_versions"]


def test_a_loaded_dataset_behaves_like_any_other(small, small_file):
    plain = xr.load_dataset(small_file)  # in full: read lazily, an empty selection gets a wrong shape in xarray 2025.1
    for pick in [{"seed": [4, 0], "n": slice(None, None, -7)}, {"shape": -1, "r": 150}, {"seed": []}]:
        xr.testing.assert_identical(small.isel(pick), plain.isel(pick))
    small["phi"][0, 0, 0] = np.nan
    assert plg.exponents(small)["seeds"][0, 0] == 5


@pytest.mark.parametrize("pick", [{}, {"shape": "cross"}, {"seed": [1, 3]}, {"shape": "disk", "aspect": 1, "seed": 0}])
def test_a_selection_saved_by_xarray_loads(small, here, pick):
    small.sel(pick).to_netcdf("part.nc")
    xr.testing.assert_identical(plg.load("part.nc"), small.sel(pick))


def test_a_format_1_file_opens_whole(here):
    path = ROOT / "tests" / "data" / "format_1.nc"
    ds = plg.load(path)
    xr.testing.assert_identical(without_member_settings(ds), xr.load_dataset(path))
    assert ds["shape"].values.tolist() == ["disk", "cross", "dart"]
    assert ds["phi"].sel(shape="cross", aspect=3, seed=1, n=1000) == 0.2460015483836465
    assert plg.exponents(ds)["seeds"].values.tolist() == [[3, 0], [0, 3], [0, 3]]
    assert plg.packing_from(ds, "dart").phi[-1] == pytest.approx(ds["phi"].sel(shape="dart", aspect=3, seed=0, n=1000))
    xr.testing.assert_equal(plg.merge([path], "copy.nc"), ds.assign_coords(vertex=range(4)))


@pytest.mark.parametrize("name", ["format_2.nc", "format_2_timed.nc"])
def test_a_format_2_file_opens_whole(here, name):
    ds = plg.load(path := ROOT / "tests" / "data" / name)
    xr.testing.assert_identical(without_member_settings(ds), xr.load_dataset(path))
    xr.testing.assert_equal(plg.merge([path], "copy.nc"), ds)
    for shape in ds["shape"].values:
        for seed in (0, 1):  # kept, and packed again
            assert plg.packing_from(ds, shape, seed=seed).phi[-1] == pytest.approx(
                ds["phi"].sel(shape=shape)[0, seed, -1]
            )
    with pytest.warns(plg.EnsembleWarning, match="has not finished"):
        xr.testing.assert_equal(plg.load(path.with_stem(f"{path.stem}_unfinished")), ds)


def test_a_format_1_journal_opens_whole():
    with pytest.warns(plg.EnsembleWarning, match="has not finished"):
        ds = plg.load(ROOT / "tests" / "data" / "format_1_unfinished.nc")
    xr.testing.assert_equal(ds, plg.load(ROOT / "tests" / "data" / "format_1.nc").assign_coords(vertex=range(4)))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path, good: path.write_bytes(b""), "is empty"),
        (lambda path, good: path.write_text("x,y\n"), "is not a NetCDF file"),
        (lambda path, good: path.write_bytes(good.read_bytes()[:-100]), "cut short"),
        (lambda path, good: path.write_bytes(good.read_bytes()[:30]), "cut short"),
        (lambda path, good: xr.Dataset({"phi": ("t", [1.0])}).to_netcdf(path), "not one that ensemble_plg wrote"),
        (lambda path, good: plg.load(good).assign_attrs(format_version=99).to_netcdf(path), "version 99.*upgrade"),
    ],
)
def test_a_file_that_is_not_ours_is_named_and_left_alone(small_file, here, spoil, cause):
    spoil(path := here / "e.nc", small_file)
    before = path.read_bytes()
    for use in (lambda: plg.load(path), lambda: plg.simulate(**DISKS), lambda: plg.merge([small_file, path])):
        with pytest.raises(plg.InputError, match=f"e.nc.*{cause}"):
            use()
    assert path.read_bytes() == before and os.listdir(here) == ["e.nc"]


def test_what_a_user_added_is_not_lost(here):
    plg.simulate(**DISKS, seeds=2)
    with netCDF4.Dataset("e.nc", "a") as file:
        file.author = "me"
    assert plg.simulate(**DISKS, seeds=3).attrs["author"] == "me"
    with netCDF4.Dataset("e.nc", "a") as file:
        file.createVariable("mine", "f8", ("seed",))[:] = 7
    assert plg.load("e.nc")["mine"].values.tolist() == [7, 7, 7]
    with pytest.raises(plg.InputError, match="has gained mine"):
        plg.simulate(**DISKS, seeds=4)


def test_a_file_that_is_open_elsewhere_is_extended_and_its_readers_unharmed(here):
    before = plg.simulate(**DISKS, seeds=2)
    code = "import xarray; ds = xarray.open_dataset('e.nc'); print(flush=True); input(); print(ds.phi.sum().item())"
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as notebook:
        notebook.stdout.readline()
        with xr.open_dataset("e.nc") as ours:
            plg.simulate(**DISKS, seeds=5)
            assert plg.load("e.nc").sizes["seed"] == 5
            xr.testing.assert_identical(ours, before)
        assert float(notebook.communicate("\n")[0]) == before["phi"].sum()


def test_a_link_stays_a_link_and_permissions_stay(here):
    plg.simulate(**DISKS | {"output": "real.nc"}, seeds=2)
    (here / "real.nc").chmod(0o640)
    (here / "e.nc").symlink_to("real.nc")
    assert_same_members(plg.simulate(**DISKS, seeds=3), "real.nc")
    assert (here / "e.nc").is_symlink() and (here / "real.nc").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("kind", ["NETCDF3_64BIT", "NETCDF3_CLASSIC", "NETCDF4_CLASSIC"])
def test_a_copy_in_an_older_kind_of_netcdf_loads_and_is_extended(small, here, kind):
    small.to_netcdf("e.nc", format=kind, engine="netcdf4")
    xr.testing.assert_identical(plg.load("e.nc"), small)
    plg.simulate("disk", seeds=7, objects=3000, jobs=1, output="e.nc")
    extended = plg.load("e.nc").isel(seed=slice(6))
    extended["phi"].attrs["members"] = small["phi"].attrs["members"]  # which lists the new member too
    assert_same_members(extended, small)


def test_a_users_variables_load_as_xarray_loads_them(small, here):
    mine = small.assign(
        note=(("shape", "aspect", "seed"), np.full((3, 2, 6), "é")),
        letters=("shape", np.array([b"a", b"bc", b""])),
        who="me",
        flag=("seed", np.arange(6) > 2),
        day=("seed", np.arange(6).astype("datetime64[D]").astype("datetime64[ns]")),
    ).assign_coords(colour=("aspect", ["red", "blue"]))
    mine.to_netcdf("e.nc", encoding={"perimeter": {"dtype": "i4", "scale_factor": 0.001, "_FillValue": -9}})
    xr.testing.assert_identical(plg.load("e.nc"), xr.load_dataset("e.nc"))
    xr.testing.assert_equal(plg.exponents(plg.load("e.nc")).drop_vars("colour"), plg.exponents(small))


@pytest.mark.parametrize("pick", [{}, {"shape": "cross"}])
def test_what_a_user_computes_is_saved_unrounded(small, here, pick):
    small.sel(pick).to_netcdf("part.nc", encoding={"size_counts": {"dtype": "i4", "_FillValue": -1}})
    ds = plg.load("part.nc")
    ds["size_counts"] /= 7
    ds.to_netcdf("e.nc")
    xr.testing.assert_equal(plg.load("e.nc")["size_counts"], small["size_counts"].sel(pick) / 7)


def test_edited_attributes_survive_an_extension_and_a_merge(here):
    plg.simulate(**DISKS, seeds=2)
    with netCDF4.Dataset("e.nc", "a") as file:
        file.title, file["phi"].comment, file["phi"].long_name, file["seed"].lucky = "Mine", "checked", "gap", [1, 7]
    plg.simulate(**DISKS, seeds=3)
    plg.simulate(**DISKS | {"output": "other.nc"}, seeds=4)
    for ds in (plg.load("e.nc"), plg.merge(["other.nc", "e.nc"])):
        assert (ds.title, ds["phi"].comment, ds["phi"].long_name) == ("Mine", "checked", "gap")
        assert ds["seed"].lucky.tolist() == [1, 7]
    with netCDF4.Dataset("other.nc", "a") as file:
        file.title = "Theirs"
    with pytest.warns(plg.EnsembleWarning, match="attribute title: kept 'Mine', not 'Theirs'"):
        plg.merge(["e.nc", "other.nc"])


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda ds: (ds.to_netcdf("e.nc"), ds[["n"]].to_netcdf("e.nc", "a", group="mine")), "gained the group mine"),
        (lambda ds: ds.to_netcdf("e.nc", encoding={"phi": {"dtype": "f4"}}), "phi is stored as float32"),
        (lambda ds: ds.to_netcdf("e.nc", encoding={"phi": {"least_significant_digit": 3}}), "with fewer digits"),
        (lambda ds: ds.assign(size_counts=ds["size_counts"] / 7).to_netcdf("e.nc"), "size_counts are not counts"),
        (lambda ds: ds.assign_coords(r=ds["r"] * 100).to_netcdf("e.nc"), "r was cut or changed"),
        (lambda ds: ds.isel(object=slice(9)).to_netcdf("e.nc"), "part of the kept objects"),
    ],
)
def test_an_edit_that_cannot_be_kept_is_refused_before_any_work(small, here, edit, cause, monkeypatch):
    edit(small)
    before = (here / "e.nc").read_bytes()
    monkeypatch.setattr("ensemble_plg.workers.members.Task.__call__", pytest.fail)
    with pytest.raises(plg.InputError, match=cause):
        plg.simulate(**DISKS | {"objects": 3000}, seeds=7)
    with pytest.raises(plg.InputError, match=cause):
        plg.merge(["e.nc"], "e.nc")
    assert (here / "e.nc").read_bytes() == before and os.listdir() == ["e.nc"]
