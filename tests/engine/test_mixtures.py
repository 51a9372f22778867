"""Whole packings of mixtures: the draw of species, the sums, known answers, and the other rules of growth."""

import hashlib
import pickle

import numpy as np
import pytest
from scipy import stats

import ensemble_plg as plg
from ensemble_plg.engine.contact.mixed_tables import tables_of
from ensemble_plg.engine.instant.turning.trying import TOLERANCE
from ensemble_plg.model import STREAM_VERSION, Model
from ensemble_plg.model.summary_axes import stored_n
from ensemble_plg.shapes import make_case
from ensemble_plg.workers.members import Task

from ..helpers import ROOT, python
from ..reference import HOOK
from ..reference_timed import final_sizes
from .mixtures import EVERY_KIND, STAR_SHAPED, mixture_and_reference

LEAST_P = 1e-3
TIMED = {"seed_rate": 1e5, "growth_power": 0.7, "growth_spread": 1}
FROZEN = {
    "every kind": (EVERY_KIND, {}),
    "aligned needles": ([("rectangle", 300), ("ellipse", 50)], {"orientation": "aligned"}),
    "many": ([(f"polygon_{sides}", 1.5) for sides in range(3, 200)], {"initial": 0}),
    "rotating": (STAR_SHAPED, {"orientation": "rotating"}),
    "timed": (STAR_SHAPED, TIMED),
}
# If these change, packings have: raise STREAM_VERSION, and give it a new entry.
FINGERPRINTS = {
    1: {
        "every kind": "ce916214d0b3ec88",
        "aligned needles": "622f2059f6c1ac9b",
        "many": "8901e10b1e866e2e",
        "rotating": "6d23faf5a495f440",
        "timed": "b0e65799ef06fe17",
    }
}


def summaries_of(shape, objects, seeds, **options):
    return Task(make_case(shape), Model(**options), objects, tuple(range(seeds)))().summaries


def fingerprint(name):
    species, options = FROZEN[name]
    mixture, _ = mixture_and_reference(species, range(1, len(species) + 1))
    packing = plg.pack(mixture, objects=5000 if name == "rotating" else 20_000, seed=11, **options)
    columns = [packing.x, packing.y, packing.theta, packing.r, packing.phi, packing.species]
    return hashlib.sha256(np.stack(columns).tobytes()).hexdigest()[:16]


@pytest.mark.parametrize(
    "name", [*list(FROZEN)[:3], *(pytest.param(name, marks=pytest.mark.slow) for name in ("rotating", "timed"))]
)
def test_packings_are_those_of_this_stream_version(name):
    assert fingerprint(name) == FINGERPRINTS[STREAM_VERSION][name]


@pytest.mark.slow
def test_a_generic_processor_gives_the_same_packings():
    code = "from tests.engine.test_mixtures import *; print(*map(fingerprint, FROZEN))"
    printed = python(code, NUMBA_CPU_NAME="generic", PYTHONPATH=str(ROOT))
    assert printed.split() == list(FINGERPRINTS[STREAM_VERSION].values())


@pytest.mark.parametrize(
    ("species", "shares", "expected"),
    [
        (
            [("rectangle", 1), ("rectangle", 10)],
            [1, 1],
            [(0.3449, 0.0029), (0.2391, 0.0020), (0.15894, 0.00031), (0.6914, 0.0027)],
        ),
        (
            [("polygon_3", 1), ("cross", 3)],
            [1, 3],
            [(0.27569, 0.00088), (0.18463, 0.00056), (0.17393, 0.00030), (0.2423, 0.0027)],
        ),
        (
            [(HOOK, 1), ("rectangle", 1)],
            [1, 1],
            [(0.2911, 0.0020), (0.1887, 0.0013), (0.18794, 0.00032), (0.4389, 0.0030)],
        ),
    ],
    ids=["square and rectangle", "triangle and cross", "hook and square"],
)
@pytest.mark.parametrize("seeds", [300, pytest.param(3000, marks=pytest.mark.slow)])
def test_known_answers(species, shares, expected, seeds):
    """Φ(100), Φ(1000), the slope between them and the first's ground share, from 1000 packings by a program in C."""
    summaries = summaries_of(mixture_and_reference(species, shares)[0], 1000, seeds, initial=0)
    early, late = summaries["phi"][:, np.isin(stored_n(1000), [100, 1000])].T
    ground = summaries["ground_share"][:, 0]
    for values, (mean, error) in zip([early, late, np.log10(early / late), ground], expected, strict=True):
        assert abs(values.mean() - mean) < 4 * np.hypot(stats.sem(values), error)


@pytest.mark.parametrize("shape", ["disk", "star"])
@pytest.mark.parametrize(("objects", "seeds"), [(10**4, 30), pytest.param(10**5, 100, marks=pytest.mark.slow)])
def test_a_shape_mixed_with_itself_has_its_own_alpha(shape, objects, seeds):
    alphas = []
    for each in (shape, plg.Mixture([shape, shape], [1, 2])):
        early, late = summaries_of(each, objects, seeds)["phi"][
            :, np.isin(stored_n(objects), [objects / 10, objects])
        ].T
        alphas.append(1 + 2 / (1 + np.log10(early / late)))
    assert abs(alphas[0].mean() - alphas[1].mean()) < 4 * np.hypot(*map(stats.sem, alphas))


def test_species_are_drawn_by_their_shares_whatever_the_place_and_angle():
    mixture = plg.Mixture(["disk", ("cross", 10), "polygon_3", "square"], [50, 30, 19.9, 0.1])
    packing = plg.pack(mixture, objects=100_000)
    assert stats.chisquare(np.bincount(packing.species), np.multiply(mixture.shares, 100_000)).pvalue > LEAST_P
    for species, span in enumerate([np.pi, np.pi, 2 * np.pi, np.pi]):
        own = packing.species == species
        assert packing.theta[own].min() >= 0 and packing.theta[own].max() < span
        assert stats.kstest(packing.theta[own] / span, "uniform").pvalue > LEAST_P
        assert stats.ks_2samp(packing.x[own], packing.x[~own]).pvalue > LEAST_P


def test_so_are_thousands_of_species_and_the_starting_objects():
    mixture = plg.Mixture([("ellipse", 1 + k / 1000) for k in range(2000)], range(1000, 3000))
    drawn = np.bincount(plg.pack(mixture, objects=50_000).species, minlength=2000)
    assert stats.chisquare(drawn, np.multiply(mixture.shares, 50_000)).pvalue > LEAST_P
    start = plg.pack(plg.Mixture(["disk", "star"], [1, 3]), objects=1000, initial=1000, initial_size=1e-4)
    assert np.all(start.r == 1e-4)
    assert stats.binomtest(int(start.species.sum()), 1000, 0.75).pvalue > LEAST_P


@pytest.mark.parametrize("options", [{}, pytest.param(TIMED, marks=pytest.mark.slow)], ids=["instant", "timed"])
def test_the_sums_use_each_objects_own_figure(options):
    mixture = plg.Mixture(["disk", ("rectangle", 4), "square"])
    packing = plg.pack(mixture, objects=70_000, **options)
    summary = {name: values[0] for name, values in summaries_of(mixture, 70_000, 1, **options).items()}
    areas = np.array([np.pi, 1, 4])[packing.species] * packing.r**2
    rims = np.array([2 * np.pi, 5, 8])[packing.species] * packing.r
    assert summary["phi"] == pytest.approx(1 - np.cumsum(areas)[stored_n(70_000) - 1], rel=1e-11)
    assert summary["perimeter"] == pytest.approx(np.cumsum(rims)[stored_n(70_000) - 1], rel=1e-11)
    ground = np.bincount(packing.species[-7000:], areas[-7000:])
    assert summary["ground_share"] == pytest.approx(ground / ground.sum(), rel=1e-11)
    assert "ground_share" not in summaries_of("disk", 10, 1)


@pytest.mark.parametrize("options", [{}, pytest.param(TIMED, marks=pytest.mark.slow)], ids=["instant", "timed"])
def test_a_longer_run_starts_with_the_shorter(options):
    mixture, _ = mixture_and_reference(STAR_SHAPED)
    longer = plg.pack(mixture, objects=20_000, seed=2, **options)
    for objects in (1, 3, 9, 777, 10_001):
        shorter = plg.pack(mixture, objects=objects, seed=2, **options)
        for name in ("x", "y", "theta", "r", "phi", "species"):
            assert np.array_equal(getattr(shorter, name), getattr(longer, name)[:objects])


@pytest.mark.slow
def test_no_angle_beats_the_rotating_rule():
    mixture, reference = mixture_and_reference([("disk", 1), ("rectangle", 8), ("star", 1), ("polygon_3", 1.5)])
    packing = plg.pack(mixture, objects=200, orientation="rotating")
    assert np.all(packing.theta < np.array([np.pi, np.pi, np.pi, 2 * np.pi])[packing.species])
    for species in range(4):
        n = np.flatnonzero(packing.species == species)[-1]
        assert packing.r[n] == pytest.approx(reference.size(packing, n), rel=0, abs=1e-13)
        rivals = [reference.size(packing, n, theta) for theta in np.linspace(0, 2 * np.pi, 47)]
        assert max(rivals) <= packing.r[n] * (1 + TOLERANCE)


@pytest.mark.parametrize(
    ("species", "objects", "options"),
    [
        ([("disk", 1), ("rectangle", 1), ("polygon_3", 2)], 40, {"seed_rate": 300, "growth_spread": 0.5}),
        pytest.param(STAR_SHAPED, 100, {"seed_rate": 1e3, "growth_power": 0.7}, marks=pytest.mark.slow),
        pytest.param(STAR_SHAPED, 14, {"seed_rate": 20, "growth_spread": 1, "initial": 0}, marks=pytest.mark.slow),
    ],
)
def test_at_finite_speed_the_same_births_give_the_references_sizes(species, objects, options):
    mixture, reference = mixture_and_reference(species)
    packing = plg.pack(mixture, objects=objects, seed=1, **options)
    expected, seen = final_sizes(reference, packing, packing.model.growth_power)
    known = ~np.isnan(expected)
    assert seen["two growers"]
    assert np.array_equal(known, packing.sizes_at(packing.born[-1]) == packing.r)
    assert packing.r[known] == pytest.approx(expected[known], rel=0, abs=1e-12)

    summary = summaries_of(mixture, objects, 2, **options)
    covered = reference.of_each(packing, "area") @ packing.sizes_at(packing.born[-1]) ** 2
    assert summary["phi_then"][1, -1] == pytest.approx(1 - covered, rel=1e-12)


def test_a_process_unpickles_a_mixture_and_builds_its_tables_once():
    mixture, _ = mixture_and_reference(EVERY_KIND)
    first, second = (pickle.loads(pickle.dumps(mixture)) for _ in range(2))
    assert first == mixture and first is second
    assert tables_of(first) is tables_of(mixture)
    assert pickle.loads(pickle.dumps(first)) is first
