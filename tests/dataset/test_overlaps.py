"""Files in which release 1.1 let objects overlap: aligned hexagons at finite speed, beside disks that it got right."""

import shutil
import warnings

import pytest
import xarray as xr

import ensemble_plg as plg

from ..helpers import ROOT, assert_same_members

OLD = ROOT / "tests" / "data" / "format_2_overlapping.nc"
RUN = {"objects": 300, "seed_rate": 3e3, "orientation": "aligned", "keep_objects": 1, "jobs": 1}
MAY_OVERLAP = "objects may overlap in members of polygon_6.*Repeat the run"

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")


def warnings_of(action):
    with warnings.catch_warnings(record=True, action="always") as given:
        action()
    return " ".join(str(each.message) for each in given)


def test_it_opens_whole_and_says_so():
    with pytest.warns(plg.EnsembleWarning, match=MAY_OVERLAP):
        ds = plg.load(OLD)
    with xr.open_dataset(OLD) as plain:
        xr.testing.assert_equal(ds["phi"], plain["phi"])
    assert "overlap" in warnings_of(lambda: plg.mean_phi(ds["phi"]))
    assert "overlap" not in warnings_of(lambda: plg.mean_phi(ds.sel(shape="disk")))
    assert "? Objects may overlap" in plg.format_table(ds)


def test_a_run_packs_all_of_the_case_again_and_nothing_else(here):
    shutil.copy(OLD, "e.nc")
    with pytest.warns(plg.EnsembleWarning, match="packing 3 stored members of polygon_6 again"):
        plg.simulate("polygon_6", seeds=[3], output="e.nc", **RUN | {"keep_objects": 0})
    plg.simulate(["disk", "polygon_6"], seeds=3, output="fresh.nc", **RUN)
    plg.simulate("polygon_6", seeds=4, output="fresh.nc", **RUN)
    assert_same_members("e.nc", "fresh.nc")
    ds = plg.load("e.nc")
    assert ds.attrs["format_version"] == 4
    assert "overlap" not in warnings_of(lambda: (plg.load("e.nc"), plg.mean_phi(ds), plg.mean_phi(ds["phi"])))


def test_the_other_cases_are_extended_as_ever(here):
    shutil.copy(OLD, "e.nc")
    with pytest.warns(plg.EnsembleWarning, match=MAY_OVERLAP):
        ds = plg.simulate("disk", seeds=4, output="e.nc", **RUN)
    assert ds.attrs["format_version"] == 2
    xr.testing.assert_equal(ds["phi"].isel(seed=slice(3)), plg.load(OLD)["phi"])


@pytest.mark.parametrize("order", [1, -1])
def test_a_merge_prefers_the_mended_copy_and_tells_of_any_that_is_left(here, order):
    new = plg.simulate("polygon_6", seeds=[0, 1, 5], output="new.nc", **RUN)
    with pytest.warns(plg.EnsembleWarning, match=MAY_OVERLAP):
        merged = plg.merge([OLD, "new.nc"][::order]).sel(shape=["polygon_6"])
    for name in ("phi", "object_r"):
        xr.testing.assert_equal(merged.sel(seed=[0, 1, 5])[name], new[name])
    assert merged["member_ties_mended"].notnull().values.ravel().tolist() == [True, True, False, True]


def test_nor_does_xarray_pool_them_in_silence():
    old, new = plg.load(OLD).sel(shape=["polygon_6"]), plg.simulate("polygon_6", seeds=[5, 6], **RUN)
    joined = xr.concat([old.drop_dims("kept_seed"), new.drop_dims("kept_seed")], "seed", data_vars="all")
    with pytest.warns(plg.EnsembleWarning, match=MAY_OVERLAP):
        plg.mean_phi(joined)
