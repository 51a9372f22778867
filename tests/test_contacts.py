"""Who touches whom, the pore's sizes, and the refined theory. test_combinations.py holds them against Shapely too."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import integrate, stats
from scipy.spatial import KDTree

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.host import memory

from .engine.mixtures import EVERY_KIND, mixture_and_reference
from .reference import Reference

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")


def shares(packing):
    degrees = np.bincount(packing.contacts().ravel(), minlength=len(packing))
    late = np.arange(len(packing))[-len(packing) // 10 :]
    is_larger = packing.r[late] > packing.r[packing.stopped_by[late]]
    return [np.mean(degrees == 1), np.mean(degrees == 2), np.mean(degrees >= 10), is_larger.mean()]


@pytest.mark.parametrize(
    ("shape", "aspect", "expected", "errors"),
    [
        ("disk", 1, [0.64858, 0.18890, 0.01821, 0.1040], [35, 37, 8, 100]),
        ("square", 1, [0.65966, 0.18026, 0.01845, 0.0946], [32, 35, 8, 90]),
        ("rectangle", 10, [0.66403, 0.16961, 0.02002, 0.0964], [35, 36, 8, 90]),
        ("cross", 3, [0.67283, 0.17109, 0.01951, 0.0908], [35, 38, 8, 90]),
    ],
)
def test_known_answers(shape, aspect, expected, errors):
    """From 500 packings of 2000 objects, by all pairs in a separate C program."""
    ds = plg.simulate(shape, aspect, 200, 2000, jobs=1, measure=[shares, "degrees"]).squeeze()
    result = plg.average(ds, "shares")
    assert np.all(abs(result["value"] - expected) < 4 * np.hypot(result["err"], np.multiply(errors, 1e-5)))
    degrees = ds["degrees"]
    by_the_measure = [degrees.sel(degree=1), degrees.sel(degree=2), degrees.sel(degree=slice(10, None)).sum("degree")]
    np.testing.assert_allclose(by_the_measure, ds["shares"].values.T[:3])


def test_the_stopper_is_the_one_that_all_pairs_give():
    mixture, reference = mixture_and_reference(EVERY_KIND)
    packing = plg.pack(mixture, objects=50, seed=3)
    for n in range(4, 50):
        sizes = [reference.size(packing, n, among=np.array([k])) for k in range(n)]
        is_capped = min(sizes) == reference.size_alone(reference.species[packing.species[n]], None)
        assert packing.stopped_by[n] == (-1 if is_capped else np.argmin(sizes))
    assert packing.stopped_by[:4].tolist() == [-1] * 4


@pytest.mark.parametrize(
    ("shape", "aspect"), [("disk", 1), ("rectangle", 10_000), ("ellipse", 1000), ("spokes_16", 100)]
)
def test_at_random_angles_the_contacts_are_the_forest_of_the_stoppers(shape, aspect):
    packing = plg.pack(shape, aspect, 50_000)
    stopped = np.flatnonzero(packing.stopped_by >= 0)
    assert np.array_equal(packing.contacts(0), np.column_stack([packing.stopped_by[stopped], stopped]))
    is_capped = packing.r * Reference(shape, aspect).reach > 0.5 - 1e-9
    assert len(stopped) == len(packing) - np.count_nonzero(is_capped | (packing.r == 0.125))


def test_flush_sides_that_tie_are_all_contacts_and_the_earliest_is_the_stopper():
    sites = [(x, y) for x in (0.125, 0.375, 0.625, 0.875) for y in (0.125, 0.375, 0.625, 0.875)]
    packing = plg.pack("square", sites=sites, orientation="aligned")
    assert np.bincount(packing.contacts(0).ravel()).tolist() == [8] * 16  # corners too
    assert packing.stopped_by[[0, 5, 10]].tolist() == [1, 0, 5]


@pytest.mark.parametrize("shape", ["sphere", "sphere_6"])
def test_spheres(shape):
    packing = plg.pack(shape, objects=600)

    def gaps(points):
        offsets = points[:, None] - packing.centres
        return np.linalg.norm(offsets - np.round(offsets), axis=2) - packing.r

    to_earlier = np.where(np.tri(600, k=-1), gaps(packing.centres), np.inf)
    assert np.array_equal(packing.stopped_by[4:], np.where(packing.r < 0.5, to_earlier.argmin(axis=1), -1)[4:])
    assert np.array_equal(packing.contacts(0.1), np.argwhere(to_earlier < 1.1 * packing.r[:, None])[:, ::-1])
    points = np.random.default_rng(0).uniform(-1, 2, (500, packing.dimension))
    np.testing.assert_allclose(packing.distance(points), gaps(points).min(axis=1).clip(0), atol=1e-14)


def test_a_stopper_that_is_born_later_is_found_in_the_longer_packing():
    shorter, longer = (plg.pack("cross", 3, objects, seed_rate=1e5, growth_spread=0.5) for objects in (400, 20_000))
    assert np.array_equal(shorter.stopped_by, np.where(longer.stopped_by[:400] < 400, longer.stopped_by[:400], -3))
    assert (shorter.stopped_by == -3).sum() > 50


@pytest.mark.parametrize("where", ["UTM", "degrees"])
def test_a_map_has_the_contacts_and_distances_of_its_plot(here, where):
    corner, side = ((500_000, 6_650_000), 100) if where == "UTM" else ((10.0, 60.0), 0.002)
    (here / "plot.geojson").write_text(shapely.to_geojson(shapely.box(*corner, corner[0] + side, corner[1] + side)))
    region = plg.read_region("plot.geojson", coordinates="flat" if where == "UTM" else "degrees")
    packing = plg.pack("rectangle", 5, 5000, region=region)
    assert set(np.minimum(packing.stopped_by, 0)) == {-2, 0}
    assert len(packing.contacts()) == (packing.stopped_by >= 0).sum()
    # A disk of the next size that the packing would take, on the next seed.
    disks = plg.pack("disk", objects=301, region=region)
    assert plg.pack("disk", objects=300, region=region).distance(disks.centres[-1]) == pytest.approx(
        disks.r[-1], abs=1e-6
    )
    assert packing.distance([[0, 0]]).tolist() == [0]


def test_kept_objects_have_them_too(small):
    assert np.array_equal(plg.packing_from(small, "cross", 3).stopped_by, plg.pack("cross", 3, 3000).stopped_by)


def test_pore_sizes_are_a_density_of_distances():
    ds = plg.simulate("disk", seeds=1, objects=300, jobs=1, region=shapely.box(0, 0, 30, 20), measure="pore_sizes")
    distance, density = ds["distance"].values, ds["pore_sizes"].squeeze().values
    assert integrate.trapezoid(density, distance) == pytest.approx(1, abs=0.01)
    packing = plg.packing_from(ds)
    points = np.random.default_rng(5).uniform(0, [30, 20], (40_000, 2))
    gaps, nearest = KDTree(packing.centres).query(points, 300)
    expected = np.minimum((gaps - packing.r[nearest]).min(axis=1), np.minimum(points, [30, 20] - points).min(axis=1))
    expected = expected[expected > 0]
    mean = integrate.trapezoid(distance * density, distance)
    assert abs(mean - expected.mean()) < 4 * np.hypot(stats.sem(expected), expected.std() / 100) + 0.005 * mean


def test_no_degree_falls_off_the_end():
    ds = plg.simulate("disk", seeds=1, objects=200_000, jobs=1, initial=0, measure="degrees")
    assert ds["degrees"].sum() == pytest.approx(1) and ds["degrees"].sel(degree=slice(1001, None)).sum() > 0
    assert "Long runs of 0" in plg.format_table(ds, measure="degrees")


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (
            lambda p: p.distance(np.zeros((5, 3))),
            r"need 2 coordinates along their last axis, and have the shape \(5, 3\)",
        ),
        (lambda p: p.distance([[np.nan, 0]]), "must all be finite"),
        (lambda p: p.distance("here"), "must be an array of numbers"),
        (lambda p: p.contacts(-1e-3), "0 or more"),
        (lambda p: p.contacts(1e6), "pairs or more, and .* fit in the free memory"),
    ],
)
def test_bad_questions_get_one_line(monkeypatch, ask, cause):
    packing = plg.pack("disk", objects=5000)
    monkeypatch.setattr(memory, "usable_bytes", lambda: 10**7)
    with pytest.raises(plg.InputError, match=cause):
        ask(packing)


def test_the_commands(here):
    packing = plg.pack("star", objects=200)
    assert main("export star --objects 200 --contacts".split()) == 0
    assert pd.read_csv("packing.csv")["stopped_by"].tolist() == packing.stopped_by.tolist()
    assert main("export sphere --objects 50 --contacts -o s.xyz".split()) == 0
    assert np.loadtxt("s.xyz", skiprows=2, usecols=5).tolist() == plg.pack("sphere", objects=50).stopped_by.tolist()
    assert main("draw star --objects 200 --contacts".split()) == 0
    lines = np.array(plg.draw(packing, contacts=True).collections[0].get_segments())
    assert np.allclose((lines[: len(packing.contacts())] - packing.centres[packing.contacts()] + 0.5) % 1, 0.5)
    assert abs(np.diff(lines, axis=1)).max() <= 0.5


def test_the_refined_theory_solves_its_equations_whatever_r_is():
    for shape, aspect, beta in [("disk", 1, 0.2421), ("square", 1, 0.2102), ("rectangle", 10, 0.0975)]:
        theory = plg.theory(shape, aspect)
        b = 2 * np.sqrt(theory.isoperimetric)
        mean, squared = (
            integrate.quad(lambda x, k=k, b=b: k * x ** (k - 1) * np.exp(-b * x - x * x), 0, 20)[0] for k in (1, 2)
        )
        assert theory.beta_refined == pytest.approx(squared) == pytest.approx(beta, abs=5e-5)
        assert b * (1 - squared) == pytest.approx(4 * theory.isoperimetric * mean)
        assert theory.alpha_refined == 1 + 2 / (1 + theory.beta_refined)
    square, diamond = plg.theory("square"), plg.theory("polygon_4")
    assert diamond.beta_refined == pytest.approx(square.beta_refined) and diamond.alpha > square.alpha + 0.05
    cross = Reference("cross", 3).polygon
    assert plg.theory("cross", 3).isoperimetric == pytest.approx(
        cross.length * cross.convex_hull.length / (4 * np.pi * cross.area)
    )
    assert np.isnan(plg.theory("sphere").beta_refined)


def test_it_is_drawn_under_the_measured_points(small):
    ax = plg.plot_against(small, "isoperimetric", "beta")
    assert ax.containers[1].lines[0].get_xdata()[0] == pytest.approx(4 / np.pi)
    assert np.interp(4 / np.pi, *ax.lines[-1].get_xydata().T) == pytest.approx(0.2102, abs=1e-4)
