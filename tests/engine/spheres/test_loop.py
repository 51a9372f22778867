"""Spheres."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.spatial import KDTree

import ensemble_plg as plg
from ensemble_plg.engine.spheres import halving
from ensemble_plg.engine.spheres.driver import SpherePacker
from ensemble_plg.model import Model
from ensemble_plg.model.summary_axes import stored_n
from ensemble_plg.shapes import Ball, make_case
from ensemble_plg.statistics.fitting import ESTIMATORS
from ensemble_plg.statistics.slopes import Curves


def gaps(points, centres, r):
    """From each point to each sphere, across the box's faces."""
    apart = abs(points[..., None, :] - centres)
    return np.sqrt((np.minimum(apart, 1 - apart) ** 2).sum(axis=-1)) - r


@pytest.mark.parametrize("dimension", [3, 4, 5, 6])
@pytest.mark.parametrize("start", [{}, {"initial": 0}, {"initial": 500, "initial_size": 0.001}], ids=str)
def test_sizes_equal_the_all_pairs_reference(dimension, start):
    packing = plg.pack(f"sphere_{dimension}", objects=20_000, seed=3, **start)
    centres, r, first = packing.centres, packing.r, start.get("initial", 4)
    assert centres.shape == (20_000, dimension) and np.all(r[:first] == start.get("initial_size", 0.125))
    for n in [*range(1, 1200), *range(19_850, 20_000)]:
        expected = gaps(centres[n], centres[:n], r[:n]).min(initial=0.5)
        assert abs(r[n] - expected) < 1e-15 if n >= first else r[n] <= expected
    volume = math.pi ** (dimension / 2) / math.gamma(dimension / 2 + 1)
    assert packing.phi[-1] == pytest.approx(1 - volume * math.fsum(r**dimension), abs=1e-14)


@pytest.mark.parametrize("dimension", [3, 5])
def test_seeds_are_uniform_in_the_pore(dimension):
    """The last 3% against plain rejection, by their places and their distances from the earlier spheres."""
    rng, ours, theirs = np.random.default_rng(0), [], []
    for seed in range(30):
        packing = plg.pack(f"sphere_{dimension}", objects=2000, seed=seed)
        for found, points in (
            (ours, packing.centres[1940:]),
            (theirs, rng.random((int(60 / packing.phi[-1]), dimension))),
        ):
            distances = gaps(points, packing.centres[:1940], packing.r[:1940]).min(axis=1)
            found.append(np.column_stack([distances, points])[distances > 0])
    for one, other in zip(np.vstack(ours).T, np.vstack(theirs).T, strict=True):
        assert stats.ks_2samp(one, other).pvalue > 1e-3


@pytest.mark.parametrize("dimension", [3, 4])
def test_the_grid_changes_nothing_and_so_loses_no_seed(dimension, monkeypatch):
    """With one cell, every seed is tried against every sphere."""
    longer = plg.pack(f"sphere_{dimension}", objects=50_000)
    monkeypatch.setattr("ensemble_plg.engine.spheres.driver._WORTH_HALVING", 1e9)
    for objects in (1, 5, 6000):
        shorter = plg.pack(f"sphere_{dimension}", objects=objects)
        assert np.array_equal(shorter.centres, longer.centres[:objects]) and np.array_equal(
            shorter.r, longer.r[:objects]
        )


def test_running_short_of_room_changes_nothing(monkeypatch):
    expected, usual = plg.pack("sphere_4", objects=100_000), halving.borrow
    monkeypatch.setattr(
        halving,
        "borrow",
        lambda purpose, count, kind: (
            np.empty(15 * halving.CHUNK) if purpose == "copies" else usual(purpose, count, kind)
        ),
    )
    assert np.array_equal(plg.pack("sphere_4", objects=100_000).r, expected.r)


@pytest.mark.parametrize(
    ("shape", "phi", "beta"),
    [("sphere", (0.46039, 0.00062), (0.10178, 0.00012)), ("sphere_4", (0.67632, 0.00077), (0.045890, 0.000064))],
)
def test_known_answers(shape, phi, beta):
    """At 1000 spheres, from 2000 packings by scripts/baseline/plg_spheres.c."""
    ds = plg.simulate(shape, seeds=1000, objects=1000, jobs=1).squeeze()
    last, fits = plg.mean_phi(ds).sel(n=1000), plg.exponents(ds)
    assert abs(last["phi"] - phi[0]) < 4 * np.hypot(last["phi_err"], phi[1])
    assert abs(fits["beta"] - beta[0]) < 4 * np.hypot(fits["beta_err"], beta[1])


@pytest.mark.slow
@pytest.mark.parametrize(("shape", "beta", "error"), [("sphere", 0.097424, 0.000035), ("sphere_4", 0.043530, 0.000022)])
def test_known_answers_at_a_million(shape, beta, error):
    fits = plg.exponents(plg.simulate(shape, seeds=12, objects=1e6, jobs=1).squeeze())
    assert abs(fits["beta"] - beta) < 4 * np.hypot(fits["beta_err"], error)


@pytest.mark.slow
def test_a_million_spheres_touch_and_never_overlap():
    packing = plg.pack("sphere", objects=10**6)
    near = KDTree(packing.centres, boxsize=1).query_ball_point(
        packing.centres, 2 * packing.r + 1e-12, return_sorted=False
    )
    first, second = np.repeat(np.arange(len(near)), [len(each) for each in near]), np.concatenate(near)
    first, second = first[first != second], second[first != second]
    apart = packing.centres[first] - packing.centres[second]
    gap = np.linalg.norm(apart - apart.round(), axis=1) - packing.r[first] - packing.r[second]
    assert gap.min() > -1e-15 and np.isin(np.arange(4, 10**6), np.maximum(first, second)[gap < 1e-15]).all()


def test_the_same_code_in_the_plane_gives_the_disks_exponent():
    packer, n = SpherePacker(make_case("disk"), Model(), Ball(1, 2)), stored_n(30_000)
    phi = np.array([packer.pack(seed, 30_000, False, lambda placed: None).summary["phi"] for seed in range(30)])
    ours, disks = (
        ESTIMATORS["weighted"].fit(Curves(n, phi), None),
        plg.exponents(plg.simulate("disk", seeds=60, objects=30_000, jobs=1)),
    )
    assert abs(ours.beta - disks["beta"]) < 4 * np.hypot(ours.error, disks["beta_err"]) < 0.003
