"""The engine's speed and memory on one core. Times drift, so every figure is a ratio within this run.

    scripts/benchmark [--quick] [--only speed scaling shapes]

The baselines are the C programs in scripts/baseline, which are built if there is a compiler.
"""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import baselines
import numpy as np
from tabulate import tabulate

from ensemble_plg.model import Model
from ensemble_plg.shapes import Case, Outline, make_case, make_cases
from ensemble_plg.workers.members import Task

OBJECTS_A_TIMING = 500_000


def engine_ns(case: Case, objects: int) -> float:
    """Of what a worker does, sums included."""
    seeds = tuple(range(max(1, OBJECTS_A_TIMING // objects)))
    start = time.perf_counter()
    Task(case, Model(), objects, seeds)(keep_pool=True)
    return (time.perf_counter() - start) * 1e9 / (objects * len(seeds))


def baseline_ns(program: str, case: Case, objects: int) -> float:
    return baselines.grid_run(program, case, objects, max(1, OBJECTS_A_TIMING // objects)).ns_an_object


def side_by_side(timers: Sequence[Callable[[], float]], rounds: int) -> np.ndarray:
    """The first timer's median, and the others' at their median ratios to it. Taking turns evens out the noise."""
    times = np.array([[timer() for timer in timers] for _ in range(rounds)])
    return np.median(times / times[:, :1], axis=0) * np.median(times[:, 0])


def geometric_mean(values: Sequence[float]) -> float:
    return float(np.exp(np.log(values).mean()))


def speed(baseline: str | None, rounds: int, lengths: Sequence[int]) -> None:
    for objects in lengths:
        rows = []
        for case in make_cases():
            engine_ns(case, objects)
            timers = [partial(engine_ns, case, objects)]
            if baseline:
                timers.append(partial(baseline_ns, baseline, case, objects))
            ours, *theirs = side_by_side(timers, rounds)
            rows.append([str(case), ours, *theirs, *(each / ours for each in theirs)])
        print(
            f"\n{objects:,} objects\n" + tabulate(rows, ["case", "ns an object", "baseline", "ratio"], floatfmt=".1f")
        )
        if baseline:
            ratios = [row[-1] for row in rows]
            print(f"against the baseline: geometric mean {geometric_mean(ratios):.2f}, worst {min(ratios):.2f}")


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def scaling_of(case: Case) -> list:
    engine_ns(case, 10**5)
    idle = peak_bytes()
    before, first = engine_ns(case, 10**5), engine_ns(case, 10**7)
    between, later = engine_ns(case, 10**5), engine_ns(case, 10**7)
    small = np.mean([before, between, engine_ns(case, 10**5)])
    return [str(case), small, first / small, later / small, (peak_bytes() - idle) / 1e7, peak_bytes() / 1e7]


def scaling() -> None:
    # A process for each case, since peak memory cannot be reset.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = list(pool.map(scaling_of, make_cases()))
    headers = ["case", "ns at 1e5", "1e7 / 1e5, first member", "later member", "bytes an object", "whole process"]
    print("\n" + tabulate(rows, headers, floatfmt=".2f"))
    for column in (2, 3):
        ratios = [row[column] for row in rows]
        print(f"{headers[column]}: geometric mean {geometric_mean(ratios):.2f}, worst {max(ratios):.2f}")


def shapes(rounds: int) -> None:
    angle = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    radius = 1 + 0.25 * np.cos(5 * angle) + 0.1 * np.sin(2 * angle) + 0.02 * np.cos(31 * angle)
    lobed = Outline(np.column_stack([0.7 * radius * np.cos(angle), radius * np.sin(angle)]), "200 vertices, concave")
    dart = Outline([(0, 3), (-2, -2), (0, -1), (2, -2)], "4 vertices, concave")
    cases = make_cases(["rectangle", "spokes_16"], [10_000]) + make_cases("spokes_16", [1, 10])
    cases += make_cases(["ellipse", "polygon_3", "polygon_8", dart, "polygon_200", lobed], [2, 10])
    rows = []
    for case in cases:
        engine_ns(case, 10**5)
        square, ours = side_by_side([partial(engine_ns, each, 10**5) for each in (make_case("square"), case)], rounds)
        rows.append([str(case), ours, ours / square])
    print("\n" + tabulate(rows, ["case", "ns an object", "times a square"], floatfmt=".1f"))


def main() -> None:
    parts = ["speed", "scaling", "shapes"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("baseline", nargs="?", help="a build of plg_grid.c of your own")
    parser.add_argument("--quick", action="store_true", help="only the speed at 1e5 objects, in under two minutes")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    if options.quick:
        options.only, options.rounds = ["speed"], 5
    if "speed" in options.only:
        lengths = [10**5] if options.quick else [10**5, 10**6]
        speed(options.baseline or baselines.built("plg_grid"), options.rounds, lengths)
    if "scaling" in options.only:
        scaling()
    if "shapes" in options.only:
        shapes(options.rounds)


if __name__ == "__main__":
    main()
