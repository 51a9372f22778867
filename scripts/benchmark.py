"""The engine's speed and memory on one core. Times drift, so every figure is a ratio within this run.

    scripts/benchmark [--quick] [--only speed precision scaling shapes growth spheres mixtures regions ...]

The baselines are the C programs in scripts/baseline, which are built if there is a compiler.
"""

import argparse
from collections.abc import Sequence
from functools import partial

import baselines
import numpy as np
from benchmark_mixtures import mixtures
from benchmark_questions import contacts, measures, plots, single_packs, sites
from benchmark_regions import regions
from measuring import (
    INSTANT,
    OBJECTS_A_TIMING,
    engine_ns,
    geometric_mean,
    in_a_new_process,
    peak_bytes,
    peak_of,
    side_by_side,
)
from tabulate import tabulate

from ensemble_plg.model import Model
from ensemble_plg.model.summary_axes import stored_n
from ensemble_plg.shapes import Case, Outline, make_case, make_cases
from ensemble_plg.statistics.fitting import ESTIMATORS
from ensemble_plg.statistics.slopes import Curves, alpha_error
from ensemble_plg.workers.members import Task


def baseline_ns(program: str, case: Case, objects: int) -> float:
    return baselines.grid_run(program, case, objects, max(1, OBJECTS_A_TIMING // objects)).ns_an_object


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


def scaling_of(case: Case) -> list:
    engine_ns(case, 10**5)
    idle = peak_bytes()
    before, first = engine_ns(case, 10**5), engine_ns(case, 10**7)
    between, later = engine_ns(case, 10**5), engine_ns(case, 10**7)
    small = np.mean([before, between, engine_ns(case, 10**5)])
    return [str(case), small, first / small, later / small, (peak_bytes() - idle) / 1e7, peak_bytes() / 1e7]


def scaling() -> None:
    rows = [in_a_new_process(scaling_of, case) for case in make_cases()]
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
    band = np.concatenate(
        [(4 * angle[::2] + 7) * np.exp(2j * angle[::2]), ((4 * angle[::2] + 1) * np.exp(2j * angle[::2]))[::-1]]
    )
    spiral = Outline(np.column_stack([band.real, band.imag]), "200 vertices, a spiral", centre=(-10.3, 0))
    bays = Outline(
        np.column_stack([radius * np.cos(twisted := angle + 2 * radius), radius * np.sin(twisted)]),
        "200 vertices, with bays",
    )
    cases += make_cases([bays, spiral])
    cases += make_cases(["ellipse", "polygon_3", "polygon_8", dart, "polygon_200", lobed], [2, 10])
    rows = []
    for case in cases:
        engine_ns(case, 10**5)
        square, ours = side_by_side([partial(engine_ns, each, 10**5) for each in (make_case("square"), case)], rounds)
        rows.append([str(case), ours, ours / square])
    print("\n" + tabulate(rows, ["case", "ns an object", "times a square"], floatfmt=".1f"))


def precision(baseline: str | None, rounds: int, seeds: int = 100) -> None:
    """CPU time to an error in α goes as the time of a packing times the variance of its estimate."""
    rows, n = [], stored_n(10**5)
    for case in make_cases():
        summaries = Task(case, INSTANT, 10**5, tuple(range(seeds)))(keep_pool=True).summaries
        curves = Curves(n, summaries["phi"], summaries["perimeter"])
        plain, limit = (ESTIMATORS[method].fit(curves, None) for method in ("weighted", "limit"))
        timers = [partial(engine_ns, case, 10**5), *([partial(baseline_ns, baseline, case, 10**5)] if baseline else [])]
        # The baseline runs the same process, so its plain slope scatters as ours does.
        seconds = [
            ns * 1e-4 * seeds * (alpha_error(each.beta, each.error, 2) / 1e-4) ** 2
            for ns, each in zip(side_by_side(timers, rounds), (limit, plain), strict=False)
        ]
        rows.append([str(case), plain.error / limit.error, *seconds, *(each / seconds[0] for each in seconds[1:])])
    print(
        "\n"
        + tabulate(
            rows, ["case", "error of the slope / limit", "s to 1e-4 in alpha", "baseline", "ratio"], floatfmt=".2f"
        )
    )
    print("geometric means:", *(f"{geometric_mean(column):.2f}" for column in list(zip(*rows, strict=True))[1:]))


def growth(rounds: int) -> None:
    laws = [(1e4, 1, 0), (1e4, 0.5, 1), (1e4, 2, 1), (1e8, 1, 0)]
    models = [
        INSTANT,
        *(Model(seed_rate=rate, growth_power=power, growth_spread=spread) for rate, power, spread in laws),
    ]
    rows = []
    for case in (make_case("disk"), make_case("rectangle", 10), make_case("cross", 3)):
        peaks = np.array([in_a_new_process(peak_of, case, 10**6, model) for model in models])
        engine_ns(case, 10**6, models[1])
        times = side_by_side([partial(engine_ns, case, 10**6, model) for model in models], rounds)
        rows += [
            [str(case), *law, *ratios]
            for law, *ratios in zip(laws, times[1:] / times[0], peaks[1:] / peaks[0], strict=True)
        ]
    print(
        "\n1,000,000 objects, over instant growth\n"
        + tabulate(rows, ["case", "K", "p", "s", "time", "memory"], floatfmt=".3g")
    )


def sphere_row(dimension: int, program: str | None, rounds: int) -> list:
    case = make_case(f"sphere_{dimension}")
    peak = peak_of(case, 10**6, INSTANT)
    timers = [
        partial(engine_ns, case, 10**6),
        *([lambda: baselines.run(program, 10**6, 0, 1).ns_an_object] if program else []),
    ]
    ours, *theirs = side_by_side(timers, rounds)
    row = [dimension, ours, peak, *([theirs[0], theirs[0] / ours] if theirs else [None, None])]
    if dimension <= 4:
        first, (small, large) = (
            engine_ns(case, 10**7),
            side_by_side([partial(engine_ns, case, 10**k) for k in (6, 7)], 1),
        )
        row += [large / small, first / small, peak_bytes() / 1e7]
    return row


def spheres(rounds: int) -> None:
    programs = {dimension: baselines.built("plg_spheres", f"-DD={dimension}") for dimension in (3, 4, 5)}
    rows = [
        in_a_new_process(sphere_row, dimension, programs.get(dimension), min(rounds, 3)) for dimension in (3, 4, 5, 6)
    ]
    headers = [
        "d",
        "ns at 1e6",
        "bytes each",
        "baseline",
        "ratio",
        "1e7 / 1e6",
        "with fresh memory",
        "bytes each at 1e7",
    ]
    print("\n" + tabulate(rows, headers, floatfmt=".2f"))


def main() -> None:
    parts = ["speed", "precision", "scaling", "shapes", "growth", "spheres", "mixtures", "regions"]
    questions = {"pack": single_packs, "measures": measures, "contacts": contacts, "sites": sites, "plots": plots}
    parts += questions
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("baseline", nargs="?", help="a build of plg_grid.c of your own")
    parser.add_argument("--quick", action="store_true", help="only the speed at 1e5 objects, in under two minutes")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    if options.quick:
        options.only, options.rounds = ["speed"], 5
    if "speed" in options.only:
        lengths = [10**5] if options.quick else [300, 10**3, 10**4, 10**5, 10**6]
        speed(options.baseline or baselines.built("plg_grid"), options.rounds, lengths)
    if "scaling" in options.only:
        scaling()
    if "shapes" in options.only:
        shapes(options.rounds)
    if "precision" in options.only:
        precision(options.baseline or baselines.built("plg_grid"), options.rounds)
    if "growth" in options.only:
        growth(options.rounds)
    if "spheres" in options.only:
        spheres(options.rounds)
    if "mixtures" in options.only:
        mixtures(options.rounds)
    if "regions" in options.only:
        regions(options.rounds)
    for name, part in questions.items():
        if name in options.only:
            part(options.rounds)


if __name__ == "__main__":
    main()
