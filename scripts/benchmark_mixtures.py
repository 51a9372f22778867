"""The part of the benchmark on mixtures: pairs of built-in shapes, and populations of outlines."""

import time
from functools import partial

import numpy as np
from measuring import INSTANT, engine_ns, in_a_new_process, peak_of, side_by_side
from tabulate import tabulate

import ensemble_plg as plg
from ensemble_plg.shapes import Case, make_case
from ensemble_plg.shapes.case import Species
from ensemble_plg.shapes.traces import Trace

PAIRS: list[tuple[Species, Species]] = [
    ("square", ("rectangle", 10)),
    ("disk", "square"),
    ("disk", ("ellipse", 3)),
    ("disk", ("cross", 3)),
    ("polygon_3", ("cross", 3)),
    (("ellipse", 10), ("six_spoke", 10)),
    ("star", ("six_spoke", 10)),
]
OUTLINES_TIMED_ALONE = 20  # a sample, for the mean of their own costs


def crown(number: int) -> plg.Outline:
    """As ragged as a tree's crown that was traced from the air: 16 to 60 corners, and often bays."""
    rng = np.random.default_rng(number)
    corners = rng.integers(16, 61)
    angle = 2 * np.pi * (np.arange(corners) + rng.uniform(-0.3, 0.3, corners)) / corners
    waves = [rng.normal(0, 0.2 / k) * np.cos(k * angle + rng.uniform(0, 2 * np.pi)) for k in range(2, 12)]
    log_radius = np.sum(waves, axis=0)
    points = np.exp(log_radius + 1j * (angle + rng.uniform(0, 1.5) * log_radius))  # the twist makes bays
    return plg.Outline.of(Trace([np.column_stack([points.real, points.imag])]), f"crown_{number}")


def pairs(rounds: int) -> None:
    square, rows = make_case("square"), []
    engine_ns(square, 10**5)
    for pair in PAIRS:
        case = make_case(plg.Mixture(pair))
        engine_ns(case, 10**5)
        one, ours = side_by_side([partial(engine_ns, each, 10**5) for each in (square, case)], rounds)
        peak, *own_peaks = (in_a_new_process(peak_of, each, 10**6, INSTANT) for each in (case, *case.species))
        rows.append([str(case), ours, ours / one, peak, peak / max(own_peaks)])
    headers = ["mixture", "ns an object", "times a square", "bytes an object", "times its larger part"]
    print("\n" + tabulate(rows, headers, floatfmt=".2f"))


def population(rounds: int) -> None:
    crowns = [crown(number) for number in range(3774)]
    thousand = make_case(plg.Mixture(crowns[:1000]))
    alone: list[Case] = list(thousand.species[:OUTLINES_TIMED_ALONE])
    for case in (thousand, *alone):
        engine_ns(case, 10**5)
    together, *own = side_by_side([partial(engine_ns, case, 10**5) for case in (thousand, *alone)], rounds)
    print(f"\n1,000 outlines: {together:.0f} ns an object, {together / np.mean(own):.2f} times the mean of their own")
    peak, own_peak = (in_a_new_process(peak_of, case, 10**6, INSTANT) for case in (thousand, alone[0]))
    print(f"{peak:.0f} bytes an object, {peak / own_peak:.2f} times those of the first alone")

    start = time.perf_counter()
    plg.simulate(plg.Mixture(crowns), seeds=50, objects=10**5, jobs=2, progress=False)
    print(f"3,774 outlines, 50 seeds of 100,000 objects: {time.perf_counter() - start:.0f} s on two workers")


def mixtures(rounds: int) -> None:
    pairs(rounds)
    population(min(rounds, 3))
