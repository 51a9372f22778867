"""The parts of the benchmark on what users add to a packing: measures, contacts, sites and fits."""

import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from measuring import engine_ns, geometric_mean, in_a_new_process, peak_bytes, side_by_side
from tabulate import tabulate

import ensemble_plg as plg
from ensemble_plg.model import Model
from ensemble_plg.shapes import make_case, make_cases

OAK = Path(__file__).parent.parent / "docs" / "oak.png"
TRIVIAL = {"largest": lambda packing: packing.r.max()}


def seconds(job: Callable[..., object], *arguments: object, **options: object) -> float:
    start = time.perf_counter()
    job(*arguments, **options)
    return time.perf_counter() - start


def single_packs(rounds: int) -> None:
    def pack() -> float:
        return seconds(lambda: [plg.pack("disk", 1, 400, seed) for seed in range(2000)]) / 2000

    def member() -> float:
        return seconds(plg.simulate, "disk", 1, 2000, 400, jobs=1, progress=False) / 2000

    ours, other = side_by_side([pack, member], rounds)
    print(f"\npack of 400 disks: {1e6 * ours:.0f} µs, {ours / other:.2f} times a member of simulate")


def _parents_peak(objects: int) -> int:
    plg.simulate("disk", 1, 8, objects, jobs=2, measure=TRIVIAL, progress=False)
    return peak_bytes()


def measures(rounds: int) -> None:
    run = partial(seconds, plg.simulate, "square", 1, 30, 10**5, jobs=1, progress=False)
    plain, measured = side_by_side([run, partial(run, measure=TRIVIAL)], rounds)
    small, large = (in_a_new_process(_parents_peak, objects) for objects in (10**4, 10**6))
    print(f"\na trivial measure at 1e5 objects: {measured / plain:.2f} times the plain run")
    for objects, seeds in [(10**5, 30), (3000, 1000)]:
        run = partial(seconds, plg.simulate, "square", 1, seeds, objects, jobs=1, progress=False, measure=TRIVIAL)
        sizes = [objects // share for share in (100, 30, 10, 3, 1)]
        one, five = side_by_side([partial(run, measure_at=sizes[-1:]), partial(run, measure_at=sizes)], rounds)
        print(f"at five sizes up to {objects:,}: {five / one:.2f} times that at one")
    print(f"the parent's peak memory at 1e6 objects: {large / small:.2f} times that at 1e4")


def contacts(rounds: int) -> None:
    rows, points = [], np.random.default_rng(0).random((10**6, 2))
    for shape, aspect in [("disk", 1), ("cross", 3), ("rectangle", 100), (plg.read_outline(OAK), 1)]:
        plg.pack(shape, aspect, 10**5).distance(points[:1])
        rows.append([str(make_case(shape, aspect))])
        for objects in (10**5, 10**6):
            packing = plg.pack(shape, aspect, objects)
            stoppers = partial(seconds, lambda packing: replace(packing).stopped_by, packing)  # a copy has none cached
            packs, finds = side_by_side([partial(seconds, plg.pack, shape, aspect, objects), stoppers], rounds)
            rows[-1].append(finds / packs)
    print("\nstopped_by, over the packing\n" + tabulate(rows, ["case", "at 1e5", "at 1e6"], floatfmt=".1f"))

    packing = plg.pack("cross", 3, 10**5)
    ours = seconds(packing.distance, points)
    theirs = seconds(lambda: shapely.STRtree(packing.polygons()).query_nearest(shapely.points(points), None, True))
    print(f"1e6 distances among 1e5 crosses: {ours:.2f} s; Shapely's STRtree, without periodic images: {theirs:.1f} s")


def sites(rounds: int) -> None:
    rows, random = [], np.random.default_rng(0)
    few, many = (Model(sites=plg.read_sites(random.random((count, 2)))) for count in (10**5, 10**6))
    for case in make_cases():
        timers = [partial(engine_ns, case, *each) for each in [(10**5,), (10**5, few), (10**6, many)]]
        instant, small, large = side_by_side(timers, rounds)
        rows.append([str(case), small / instant, 10 * large / small])
    rows.append(["geometric mean", *(geometric_mean([row[k] for row in rows]) for k in (1, 2))])
    print("\n" + tabulate(rows, ["case", "1e5 sites / instant", "1e6 sites / 1e5"], floatfmt=".1f"))

    def on_new_sites() -> float:
        return seconds(partial(plg.pack, "disk", sites=random.random((10**5, 2))))

    instant, first = side_by_side([partial(seconds, plg.pack, "disk", 1, 10**5), on_new_sites], rounds)
    print(f"disks on 1e5 sites that must first be read and sorted: {first / instant:.1f} instant packings")


def plots(rounds: int) -> None:
    warnings.simplefilter("ignore", plg.EnsembleWarning)
    random, square = np.random.default_rng(0), plg.read_region("square")
    stems = plg.read_sites(random.random((10**4, 2)))
    models = Model(sites=stems, region=square), Model(sites=stems, window=square)
    walled, open_edged = side_by_side([partial(engine_ns, make_case("disk"), 10**4, each) for each in models], rounds)
    print(f"\na member of 1e4 stems in a window: {open_edged / walled:.2f} times one within walls")

    def surveyed(count: int) -> plg.Sites:
        grown = plg.pack("disk", sites=random.random((count, 2)), window=square, growth_spread=0.3)
        return plg.read_sites(grown.centres, radius=grown.r * random.lognormal(0, 0.1, count))

    few, many, request = surveyed(500), surveyed(5000), {"window": square, "jobs": 1, "progress": False}
    packings = partial(seconds, plg.simulate, "disk", seeds=3000, sites=few, growth_spread=0.5, **request)
    alone, small, large = side_by_side(
        [packings, *(partial(seconds, plg.fit, each, **request) for each in (few, many))], 3
    )
    print(f"a fit of 500 stems: {small:.1f} s, {small / alone:.2f} times its 3000 packings alone")
    print(f"a fit of 5000 stems: {large / small:.1f} times that")

    rows = 500_000
    census = {"tag": [f"{k:06d}" for k in range(rows)], "species": random.integers(20_000, size=rows)}
    census |= {name: random.uniform(0, 1000, rows).round(2) for name in ("gx", "gy", "dbh")}
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(census).to_csv(path := Path(folder, "census.csv"), index=False)
        ours, theirs = seconds(plg.read_sites, path, diameter="dbh", skip="repeated"), seconds(pd.read_csv, path)
    print(
        f"a census of 5e5 rows with 20,000 numbered species: {ours:.1f} s, {ours / theirs:.0f} times pandas' read_csv"
    )
