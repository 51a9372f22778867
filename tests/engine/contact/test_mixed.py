"""Every pair of kinds of figure in a mixture, against the all-pairs reference and Shapely."""

from itertools import product

import numba
import numpy as np
import pytest
import shapely

import ensemble_plg as plg
from ensemble_plg.engine.contact.body import Body
from ensemble_plg.engine.machine.bare import bare
from ensemble_plg.engine.plane.families import mixed_family

from ..mixtures import EVERY_KIND, EXTREMES, mixture_and_reference
from .test_outlines import blot


@numba.njit
def touch(family, old, new):
    return bare(family).touch(old, new)


def rounding(*figures):
    """Of a size: coordinates carry 1e-16, and a thin side moves `aspect` times slower than r."""
    return 2e-14 * max(figure.aspect for figure in figures)


def body(x, y, theta, r, species):
    return Body(x, y, r, np.cos(theta), np.sin(theta), species)


@pytest.mark.slow
@pytest.mark.parametrize("species", [EVERY_KIND, EXTREMES], ids=["every kind", "extremes"])
def test_each_pair_equals_the_reference_even_when_nearly_parallel(species):
    mixture, reference = mixture_and_reference(species)
    family, rng = mixed_family(mixture, np.empty(0)), np.random.default_rng(0)
    for (k, own), (j, other) in product(enumerate(reference.species), repeat=2):
        for turn in [0, 1e-14, np.pi / 2, np.pi - 1e-8, *rng.uniform(0, 2 * np.pi, 16)]:
            theta, r = rng.choice([0, rng.uniform(0, 2 * np.pi)]), 0.3 * 10 ** rng.uniform(-3, 0)
            old, new = np.array([[0.0], [0.0], [theta], [r]]), (*rng.uniform(-2 * r, 2 * r, 2), theta + turn)
            size = touch(family, body(*old[:, 0], j), body(*new, 1.0, k))
            expected = 0 if other.contains(old, *new[:2]).any() else own.contact(new, old, other)
            assert min(size, 1) == pytest.approx(min(expected, 1), rel=0, abs=rounding(own, other)), (k, j, turn)


def assert_sizes_are_the_references(species, orientation, objects, some):
    mixture, reference = mixture_and_reference(species)
    packing = plg.pack(mixture, objects=objects, seed=3, orientation=orientation)
    assert np.all(packing.r[:4] == 0.125)
    for n in [*range(4, 4 + some), *range(objects - some, objects)]:
        assert packing.r[n] == pytest.approx(reference.size(packing, n), rel=0, abs=rounding(*reference.species)), n


@pytest.mark.parametrize("orientation", ["random", "aligned"])
def test_sizes_equal_the_all_pairs_reference(orientation):
    assert_sizes_are_the_references(EVERY_KIND, orientation, 3000, 50)


@pytest.mark.slow
@pytest.mark.parametrize("orientation", ["random", "aligned"])
@pytest.mark.parametrize("species", [EVERY_KIND, EXTREMES], ids=["every kind", "extremes"])
def test_so_do_many_more(species, orientation):
    assert_sizes_are_the_references(species, orientation, 10_000, 300)


@pytest.mark.slow
def test_so_do_those_of_so_many_random_blots_that_their_tables_are_fetched_ahead():
    assert_sizes_are_the_references([("ellipse", 2), *((blot(seed), 1) for seed in range(150))], "random", 3000, 100)


def test_each_kind_stops_at_each_kind_as_the_reference_says_and_nothing_overlaps():
    mixture, reference = mixture_and_reference(EVERY_KIND)
    packing = plg.pack(mixture, objects=4000, seed=1)
    polygons, _ = reference.polygons(packing)
    one, other = shapely.STRtree(polygons).query(polygons, predicate="intersects")
    assert shapely.area(shapely.intersection(polygons[one[one < other]], polygons[other[one < other]])).max() < 1e-20
    assert packing.phi == pytest.approx(1 - np.cumsum(reference.of_each(packing, "area") * packing.r**2), abs=1e-13)

    # An inscribed 64-gon falls short of its ellipse by 0.12%.
    swollen, owners = reference.polygons(packing, scale=np.where(reference.of_each(packing, "curved"), 1.0013, 1))
    later, earlier = owners[shapely.STRtree(swollen).query(swollen, predicate="dwithin", distance=1e-13)]
    later, earlier = later[earlier < later], earlier[earlier < later]
    assert np.isin(np.arange(4, len(packing)), later).all()

    touches_one = np.bincount(later)[later] == 1
    examples = {(packing.species[n], packing.species[m]): (n, m) for n, m in np.c_[later, earlier][touches_one]}
    assert len(examples) == len(EVERY_KIND) ** 2
    for n, m in examples.values():
        expected = reference.size(packing, n, among=np.array([m]))
        assert packing.r[n] == pytest.approx(expected, rel=0, abs=rounding(*reference.species)), (n, m)


def test_first_objects_stop_at_their_own_caps_or_at_periodic_images():
    mixture, reference = mixture_and_reference(EVERY_KIND)
    for seed in range(12):
        packing = plg.pack(mixture, objects=4, seed=seed, initial=0)
        assert packing.r[0] * reference.of_each(packing, "reach")[0] == pytest.approx(0.5, rel=1e-14)
        expected = [reference.size(packing, n) for n in range(4)]
        assert packing.r == pytest.approx(expected, rel=0, abs=rounding(*reference.species))
