"""A stored file with all that format 4 adds: sites, a largest size, traits, a group of outlines, and measures."""

import numpy as np
import pytest
import shapely
import xarray as xr

import ensemble_plg as plg

from .helpers import ROOT

DATA = ROOT / "tests" / "data"
KITES = plg.Mixture([plg.Outline([(0, k), (-1, 0), (0, -1), (1, 0)], f"kite{k}") for k in (2, 3)], name="kites")
WOOD = plg.Mixture(["disk", KITES], name="wood", speeds=[1, 2], largest_sizes=[None, 2])
PLOT = {
    "region": shapely.box(100, 200, 130, 220),
    "sites": {"x": [103, 110, 125], "y": [205, 215, 208], "species": ["disk", "kites", None]},
    "largest_size": 5,
    "seed_rate": 10,
    "objects": 40,
}
MEASURES = {"largest": lambda packing: packing.r.max(), "cover": "cover"}

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")


def test_the_file_and_its_journal_open_whole(here):
    ds = plg.load(path := DATA / "format_4.nc")
    assert ds.attrs["format_version"] == 4
    xr.testing.assert_identical(ds, xr.load_dataset(path))
    xr.testing.assert_equal(plg.merge([path], "copy.nc"), ds)
    xr.testing.assert_equal(plg.load(path.with_stem("format_4_unfinished")), ds)
    for seed in (0, 1):  # kept, and packed again
        packing = plg.pack(WOOD, seed=seed, **PLOT)
        assert np.array_equal(plg.packing_from(ds, seed=seed).r, packing.r)
        assert ds["largest"].sel(seed=seed).item() == packing.r.max()


def test_it_is_extended(here):
    plg.merge([DATA / "format_4.nc"], "e.nc")
    request = {"seeds": 3, "measure": MEASURES, "jobs": 1, **PLOT}
    extended, fresh = plg.simulate(WOOD, output="e.nc", **request), plg.simulate(WOOD, **request)
    xr.testing.assert_equal(extended[["phi", "largest", "cover"]], fresh[["phi", "largest", "cover"]])
