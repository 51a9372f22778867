"""What decides a packing, and what does not."""

import hashlib

import numpy as np
import pytest

import ensemble_plg as plg
from ensemble_plg.engine.common import pool
from ensemble_plg.engine.instant.turning import surroundings
from ensemble_plg.engine.packers import packer_for
from ensemble_plg.engine.plane.grid import builder
from ensemble_plg.engine.plane.seeds import sifting
from ensemble_plg.model import STREAM_VERSION, Model
from ensemble_plg.shapes import make_case

from ..helpers import ROOT, outline_of, python
from ..reference import DART, FRAME

PAPERS = [("disk", 1, "random"), ("rectangle", 10, "random"), ("six_spoke", 1.5, "random"), ("star", 1, "aligned")]
OTHERS = [("ellipse", 3, "random"), ("polygon_5", 2, "random"), (DART, 1, "random"), ("cross", 3, "rotating")]
LATER = [(outline_of(FRAME), {}), ("sphere", {}), ("sphere_6", {}), ("disk", {"seed_rate": 1e6})]
LATER += [(shape, {"seed_rate": 1e5, "growth_power": 0.7, "growth_spread": 1}) for shape in ("star", DART)]
ON_SITES = [
    (shape, {"sites": np.random.default_rng(0).random((3000, 2)), **law})
    for shape in ("disk", "star", DART)
    for law in ({}, {"growth_power": 0.7, "growth_spread": 0.2}, {"seed_rate": 1e5})
]
# If these change, packings have: raise STREAM_VERSION, and give it a new entry.
FINGERPRINTS = {1: ("7ae599f667d3e47a", "50939b3edcf87c5e", "75e63b5631cbc76c", "4e32fcb470dc5929")}


def fingerprint(cases):
    digest = hashlib.sha256()
    for shape, *rest in cases:
        options = rest[0] if len(rest) == 1 else {"aspect": rest[0], "orientation": rest[1]}
        packing = plg.pack(shape, objects=20_000, seed=11, **options)
        digest.update(np.stack([packing.x, packing.y, packing.theta, packing.r, packing.phi]).tobytes())
    return digest.hexdigest()[:16]


def test_packings_are_those_of_this_stream_version():
    assert tuple(map(fingerprint, (PAPERS, OTHERS, LATER, ON_SITES))) == FINGERPRINTS[STREAM_VERSION]


@pytest.mark.parametrize(
    ("cases", "index"),
    [
        ("PAPERS", 0),
        pytest.param("OTHERS", 1, marks=pytest.mark.slow),
        pytest.param("LATER", 2, marks=pytest.mark.slow),
        pytest.param("ON_SITES", 3, marks=pytest.mark.slow),
    ],
)
def test_a_generic_processor_gives_the_same_packings(cases, index):
    code = f"from tests.engine.test_packers import *; print(fingerprint({cases}))"
    assert python(code, NUMBA_CPU_NAME="generic", PYTHONPATH=str(ROOT)).strip() == FINGERPRINTS[STREAM_VERSION][index]


def test_ties_between_flush_neighbours_fall_as_in_version_1_0():
    plus = [(1, 0), (2, 0), (2, 1), (3, 1), (3, 2), (2, 2), (2, 3), (1, 3), (1, 2), (0, 2), (0, 1), (1, 1)]
    packing = plg.pack(plus, 1000, 2200, seed=4, orientation="aligned")
    assert packing.r[[1571, 2195]].tolist() == [0.15155407240990434, 0.1881429417097998]


@pytest.mark.parametrize(("shape", "aspect"), [("disk", 1), ("cross", 100), ("polygon_3", 1)])
def test_a_longer_run_starts_with_the_shorter(shape, aspect):
    longer = plg.pack(shape, aspect, 40_000, seed=2)
    for objects in (1, 3, 9, 777, 20_001):
        shorter = plg.pack(shape, aspect, objects, seed=2)
        for name in ("x", "y", "theta", "r", "phi"):
            assert np.array_equal(getattr(shorter, name), getattr(longer, name)[:objects])


def test_cases_and_seeds_have_their_own_streams():
    requests = [("disk", 1, 0), ("disk", 1, 1), ("star", 1, 0), ("cross", 3, 0), ("cross", 3.5, 0)]
    assert len({plg.pack(shape, aspect, 1, seed).x[0] for shape, aspect, seed in requests}) == len(requests)


def test_running_short_of_room_changes_nothing(monkeypatch):
    timed, sites = plg.pack("cross", 3, 60_000, seed_rate=1e6), np.random.default_rng(0).random((60_000, 2))
    on_sites = plg.pack("cross", 3, sites=sites)
    expected, enlargements = plg.pack("cross", 3, 150_000), []
    monkeypatch.setattr(
        builder,
        "borrow",
        lambda purpose, count, kind: np.empty(15 * pool.CHUNK if purpose == "copies" else count, kind),
    )
    monkeypatch.setattr(builder, "_COPIES_AN_ARRIVAL", 0)
    monkeypatch.setattr(builder, "enlarged", lambda *given: enlargements.append(1) or pool.enlarged(*given))
    assert np.array_equal(plg.pack("cross", 3, 150_000).r, expected.r)
    assert len(enlargements) >= 3
    assert np.array_equal(plg.pack("cross", 3, 60_000, seed_rate=1e6).r, timed.r)
    enlargements.clear()
    assert np.array_equal(plg.pack("cross", 3, sites=sites).r, on_sites.r) and enlargements


@pytest.mark.parametrize(("shape", "rule"), [(DART, "random"), (outline_of(FRAME), "random"), (DART, "rotating")])
def test_lists_that_are_too_short_change_nothing(monkeypatch, shape, rule):
    expected = plg.pack(shape, objects=3000, orientation=rule)
    for name in ("MOST_PAIRS", "MOST_TASKS", "MOST_SIDES"):
        monkeypatch.setattr(sifting, name, 4)
    monkeypatch.setattr(surroundings, "MOST_NEIGHBOURS", 4)
    monkeypatch.setattr(surroundings, "MOST_SIDES", 8)
    assert np.array_equal(plg.pack(shape, objects=3000, orientation=rule).r, expected.r)


@pytest.mark.parametrize("objects", [10, 3000])
def test_a_packer_keeps_nothing_of_its_last_packing(objects):
    packer = packer_for(make_case(outline_of(FRAME)), Model(initial=0))
    first, second = (packer.pack(5, objects, True, lambda placed: None).objects["r"].copy() for _ in range(2))
    assert np.array_equal(first, second)


def test_a_search_for_angles_that_would_not_end_is_refused():
    off_centre = plg.Outline([(0, 0), (1, 0), (0, 1)], centre=(0.3, 1e-6))
    with pytest.raises(plg.InputError, match="best angle cannot be found"):
        plg.pack(off_centre, orientation="rotating")


def test_the_start_follows_the_paper_unless_told_otherwise():
    assert np.count_nonzero(plg.pack("rectangle", 99, 20).r == 0.125) == 4
    assert np.count_nonzero(plg.pack("rectangle", 100, 20).r == 0.125) == 8
    assert np.count_nonzero(plg.pack("disk", 1, 500, initial=300, initial_size=0.02).r == 0.02) == 300
    assert not plg.pack("cross", 3, 100, orientation="aligned").theta.any()


@pytest.mark.parametrize(
    ("initial", "size", "cause"), [(30, 0.125, "times the box's area"), (17, 0.125, "jammed"), (1, 0.6, "own periodic")]
)
def test_a_start_that_cannot_be_placed_is_an_error(initial, size, cause):
    with pytest.raises(plg.InputError, match=cause):
        plg.pack("disk", initial=initial, initial_size=size)
