"""Whole commands: start-up, workers, many members, and the largest packings.

    .venv/bin/python scripts/benchmark_runs.py [--only commands members largest]

`largest` packs 10^8 objects, needs 20 GiB, and runs only when asked for.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import chain

from measuring import in_a_new_process, peak_bytes

TIMED_RUN = """
import json, sys, time
from measuring import peak_bytes
import ensemble_plg as plg
from ensemble_plg.dataset.store import FileStore

saving = 0.0

def timed(method):
    def call(*arguments, **named):
        global saving
        start = time.perf_counter()
        method(*arguments, **named)
        saving += time.perf_counter() - start
    return call

for name in ("__init__", "add", "tend", "save"):
    setattr(FileStore, name, timed(getattr(FileStore, name)))
start = time.perf_counter()
for options in json.loads(sys.argv[1]):
    plg.format_table(plg.simulate(objects=1000, output="e.nc", progress=False, **options))
print(json.dumps([time.perf_counter() - start, saving, peak_bytes()]))
"""


def seconds(folder: str, *words: str) -> float:
    command, environment = [sys.executable, "-m", "ensemble_plg", *words], os.environ | {"NUMBA_CACHE_DIR": folder}
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def commands() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cold, warm = (seconds(folder, "run", "--seeds", "1", "--objects", "1000", "--overwrite") for _ in range(2))
        print(f"compiling, on the first run: {cold - warm:.1f} s")
        pairs = [[seconds(folder, "run", "--overwrite", "--jobs", jobs) for jobs in "12"] for _ in range(3)]
        one, two = map(statistics.median, zip(*pairs, strict=True))
        print(f"default run: {one:.1f} s on 1 worker, {two:.1f} s on 2, ratio {one / two:.2f}")
        for words in (["--help"], ["table", "ensemble.nc"], ["draw", "cross", "--aspect", "3", "--objects", "1e5"]):
            print(f"{' '.join(words)}: {statistics.median(seconds(folder, *words) for _ in range(5)):.2f} s")


def members() -> None:
    """Packings of 1000 objects, where bookkeeping weighs most."""
    for label, runs in {
        "13 cases × 770 seeds": [{"seeds": 770}],
        "13 cases × 7,700 seeds": [{"seeds": 7700}],
        "13 cases × 20, then one to 10,000": [{"seeds": 20}, {"seeds": 10_000, "shapes": "disk"}],
    }.items():
        with tempfile.TemporaryDirectory() as folder:
            environment = os.environ | {"PYTHONPATH": os.path.dirname(os.path.abspath(__file__))}
            command = [sys.executable, "-W", "ignore", "-c", TIMED_RUN, json.dumps(runs)]
            total, saving, peak = json.loads(subprocess.check_output(command, cwd=folder, env=environment))
            size = os.path.getsize(os.path.join(folder, "e.nc"))
        print(
            f"{label}: {total:.1f} s, saving {saving / total:.1%}, parent {peak / 1e6:.0f} MB, file {size / 1e6:.0f} MB"
        )


def largest_packing(shape: str, aspect: float, objects: int) -> str:
    from ensemble_plg.engine.packers import packer_for
    from ensemble_plg.model import Model
    from ensemble_plg.shapes import make_case

    case, start = make_case(shape, aspect), time.perf_counter()
    summary, placed = packer_for(case, Model()).pack(0, objects, case.dimension == 2, lambda placed: None)
    line = f"{case}, {objects:,}: {time.perf_counter() - start:.0f} s, peak {peak_bytes() / 2**30:.1f} GiB"
    line += f", phi = {summary['phi'][-1]:.6g}"
    if placed:
        areas = (case.figure.area * placed["r"][k : k + 10**6] ** 2 for k in range(0, objects, 10**6))
        exact = -math.fsum(chain([-1.0], chain.from_iterable(each.tolist() for each in areas)))
        line += f" with the objects kept, off the exact sum by {abs(summary['phi'][-1] - exact):.1e}"
    return line


def largest() -> None:
    for request in [("disk", 1, 10**8), ("rectangle", 10, 10**8), ("sphere", 1, 10**8), ("sphere_4", 1, 2 * 10**7)]:
        print(in_a_new_process(largest_packing, *request), flush=True)


def main() -> None:
    parts = {"commands": commands, "members": members, "largest": largest}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=parts, default=["commands", "members"])
    for name in parser.parse_args().only:
        parts[name]()


if __name__ == "__main__":
    main()
