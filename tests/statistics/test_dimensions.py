"""No formula of the plane may be applied to a sphere."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.cli import main

from ..helpers import assert_same_members, without_member_settings
from ..reference import DART

SHAPES = ["disk", "sphere", "sphere_4"]


@pytest.fixture(scope="module")
def mixed():
    return plg.simulate(SHAPES, seeds=12, objects=100_000, jobs=1, keep_objects=1).squeeze("aspect")


@pytest.mark.parametrize("method", ["weighted", "limit", "paper"])
def test_alpha_takes_the_dimension(mixed, method):
    fits, d = plg.exponents(mixed, method), np.array([2, 3, 4])
    np.testing.assert_allclose(fits["alpha"], 1 + d / (1 + fits["beta"]))
    np.testing.assert_allclose(fits["alpha_err"], d * fits["beta_err"] / (1 + fits["beta"]) ** 2)
    np.testing.assert_allclose(fits["alpha_theory"], d + (d + 1) / (d + 2))
    np.testing.assert_allclose(fits["beta_theory"], 1 / (d * d + 2 * d - 1))
    np.testing.assert_allclose(fits["beta"], [0.2777, 0.0974, 0.0435], atol=0.002)


def test_so_do_the_sizes_the_comparison_and_the_precision(mixed):
    spheres = mixed.sel(shape="sphere")
    fit, direct = plg.exponents(spheres), plg.direct_alpha(spheres)
    assert abs(direct["alpha"] - fit["alpha"]) < 4 * direct["alpha_err"] < 0.15
    insertion = plg.insertion_probability(spheres)
    near = insertion.where(insertion["r"] < 0.1 * insertion["r_c"])
    assert float(near["p_ins"].weighted(insertion["r"]).mean() / insertion["limit"]) == pytest.approx(1, abs=0.06)
    assert float(plg.compare(mixed, "sphere_3", "sphere_2")["difference"]) == pytest.approx(3.733 - 2.565, abs=0.003)
    assert (
        0.6
        < plg.exponents(plg.simulate("sphere", objects=1000, precision=2e-3, jobs=1))["alpha_err"].item() / 2e-3
        <= 1
    )


def test_the_theory_is_consistent_in_any_dimension():
    theory, n, phi = plg.theory("sphere_5"), 1e4, 0.7
    r = theory.cutoff(n, phi) * np.geomspace(1e-9, 1e9, 400_001)
    surface = n * theory.perimeter * np.trapezoid(r**4 * theory.size_density(r, n, phi), r)
    assert theory.insertion_density(0, n, phi) == pytest.approx(surface / phi, rel=1e-5)


def test_a_selection_that_has_lost_its_shape_is_not_taken_for_a_plane(mixed):
    bare = mixed["phi"].sel(shape="sphere", drop=True)
    assert plg.exponents(bare)["alpha"] == plg.exponents(mixed)["alpha"].sel(shape="sphere")
    with pytest.raises(plg.InputError, match="shapes of several dimensions"):
        plg.exponents(without_member_settings(mixed)["phi"].sel(shape="sphere", drop=True))
    alone = plg.simulate("sphere", seeds=2, objects=1000, jobs=1)
    assert plg.exponents(alone["phi"].squeeze(drop=True))["alpha"] == plg.exponents(alone)["alpha"].item()
    assert "volume" in alone["phi"].long_name and "volume" in plg.plot_phi(alone).get_ylabel()


def test_spheres_share_a_file_with_the_plane(here):
    request = {"objects": 300, "jobs": 1, "keep_objects": 2}
    assert plg.simulate("disk", seeds=2, output="e.nc", **request).attrs["format_version"] == 1
    plg.simulate("sphere_4", seeds=1, output="e.nc", **request)
    plg.simulate(SHAPES, seeds=2, output="e.nc", **request)
    assert_same_members("e.nc", plg.simulate(SHAPES, seeds=2, **request))
    ds = xr.load_dataset("e.nc")
    assert ds.attrs["format_version"] == 2 and ds["object_x4"].notnull().any("object").sum() == 2
    for shape in SHAPES:
        kept, packed = plg.packing_from(ds, shape, seed=1), plg.pack(shape, objects=300, seed=1)
        assert np.array_equal(kept.centres, packed.centres) and kept.phi == pytest.approx(packed.phi)


def test_an_outline_named_sphere_stays_an_outline(here):
    request = {"objects": 1000, "jobs": 1, "output": "e.nc"}
    plg.simulate({"sphere": DART}, seeds=2, **request)
    fit = plg.exponents(plg.simulate("sphere", seeds=3, **request))
    assert (fit["shape"].item(), fit["seeds"].item(), fit["alpha_theory"].item()) == (
        "sphere",
        3,
        plg.theory(DART).alpha,
    )
    with pytest.raises(plg.InputError, match="an outline and a built-in shape are both named 'sphere'"):
        plg.simulate("sphere_3", seeds=3, **request)


def test_spheres_go_out_as_tables_and_for_viewers(here, capsys):
    packing = plg.pack("sphere", objects=50)
    for name in ("p.csv", "p.xyz", "p.vtk"):
        assert main(["export", "sphere", "--objects", "50", "-o", name]) == 0
    assert list(pd.read_csv("p.csv")) == ["n", "x", "y", "z", "r", "volume", "phi"]
    assert np.array_equal(
        np.loadtxt("p.xyz", skiprows=2, usecols=(1, 2, 3, 4)), np.column_stack([packing.centres, packing.r])
    )
    assert np.array_equal(np.loadtxt("p.vtk", skiprows=5, max_rows=50), packing.centres)
    for line, cause in [
        ("export sphere -o p.geojson", "cannot hold a packing in 3 dimensions; use .csv or .xyz or .vtk"),
        ("export sphere_4 -o p.xyz", "use .csv"),
        ("run --shapes sphere --orientation aligned", "--orientation: means nothing for a sphere"),
        ("run --shapes sphere_7", "spheres have 2 to 6 dimensions"),
        ("draw sphere --aspect 2", "has no aspect"),
        ("run --shapes sphere_6 --objects 1e8", "needs about"),
    ]:
        assert main(line.split()) == 2 and cause in capsys.readouterr().err


def test_a_slice_shows_the_pore_of_its_plane():
    from ..plots.test_plots import blank_share

    packing = plg.pack("sphere", objects=60, seed=2)
    points = np.column_stack([np.random.default_rng(0).random((20_000, 2)), np.full(20_000, 0.5)])
    apart = abs(points[:, None] - packing.centres)
    is_pore = (np.linalg.norm(np.minimum(apart, 1 - apart), axis=2) > packing.r).all(axis=1)
    assert blank_share(plg.draw(packing)) == pytest.approx(is_pore.mean(), abs=0.02)


def test_the_table_and_the_figure_of_dimensions(mixed):
    assert [row["beta_paper"] for row in json.loads(plg.format_table(mixed, "json"))] == ["0.278(1)", None, None]
    assert plg.plot_dimensions(mixed, method="weighted").containers[0].lines[0].get_xdata().tolist() == [2, 3, 4]
