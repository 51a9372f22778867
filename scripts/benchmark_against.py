"""This code against an earlier commit, taking turns on one core. It also checks that the packings are the same.

    .venv/bin/python scripts/benchmark_against.py COMMIT [--outlines FILE ...] [--only paper rotating outlines plot]

Without --outlines, it takes those in docs/. Of each file, the first outline is packed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from measuring import geometric_mean, side_by_side
from tabulate import tabulate

import ensemble_plg as plg
from ensemble_plg.shapes import make_cases

ROOT = Path(__file__).parent.parent

# Only public names are used, which every release has.
_PACK_ON_REQUEST = """
import hashlib, json, sys, time
import ensemble_plg as plg
for line in sys.stdin:
    start = time.perf_counter()
    packing = plg.pack(**json.loads(line))
    seconds = time.perf_counter() - start
    columns = b"".join(column.tobytes() for column in (packing.x, packing.y, packing.theta, packing.r))
    print(seconds, hashlib.sha256(columns).hexdigest(), flush=True)
"""


class Version:
    """A process that runs the package in a folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._process = subprocess.Popen(
            [sys.executable, "-c", _PACK_ON_REQUEST],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=folder,
        )
        self.last_packing = ""

    def microseconds(self, **options: object) -> float:
        """For one object."""
        print(json.dumps(options), file=self._process.stdin, flush=True)
        seconds, self.last_packing = self._process.stdout.readline().split()
        return float(seconds) * 1e6 / options["objects"]

    def seconds_of_command(self, *words: object) -> float:
        start = time.perf_counter()
        command = [sys.executable, "-m", "ensemble_plg", *map(str, words)]
        subprocess.run(command, cwd=self._folder, check=True, capture_output=True)
        return time.perf_counter() - start

    def close(self) -> None:
        self._process.communicate()


@contextmanager
def ours_and(commit: str) -> Iterator[tuple[Version, Version]]:
    # A fixed place, so that its compiled code is found again.
    name = subprocess.check_output(["git", "rev-parse", commit], cwd=ROOT, text=True).strip()
    folder = ROOT / "build" / name
    folder.mkdir(parents=True, exist_ok=True)
    archive = subprocess.check_output(["git", "archive", name, "ensemble_plg"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    versions = Version(ROOT), Version(folder)
    try:
        yield versions
    finally:
        for version in versions:
            version.close()


def compare(versions: Sequence[Version], packings: dict[str, dict], rounds: int) -> None:
    ours, theirs = versions
    rows = []
    for name, options in packings.items():
        for version in versions:
            version.microseconds(**options | {"objects": 100})  # to compile
        timers = [partial(version.microseconds, **options) for version in versions]
        now, before, square = side_by_side([*timers, partial(square_microseconds, ours)], rounds)
        rows.append([name, now, now / square, before, before / now])
        timers[0]()
        if ours.last_packing != theirs.last_packing:
            sys.exit(f"the packings of {name} differ")
    print("\n" + tabulate(rows, ["case", "µs an object", "squares", "µs before", "times as fast"], floatfmt=".2f"))
    print(f"geometric mean: {geometric_mean([row[-1] for row in rows]):.2f} times as fast, with the same bits")


def square_microseconds(version: Version) -> float:
    return version.microseconds(shape="square", objects=10**5)


def first_outline(path: Path) -> Sequence:
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):
        return plg.read_outlines(path)[0].corners


def rotating(versions: Sequence[Version], rounds: int) -> None:
    shapes = {
        "square": {"shape": "square"},
        "rectangle 10": {"shape": "rectangle", "aspect": 10},
        "rectangle 100": {"shape": "rectangle", "aspect": 100},
        "ellipse 3": {"shape": "ellipse", "aspect": 3},
        "star": {"shape": "star"},
        "pentagon": {"shape": "polygon_5"},
        "leaf": {"shape": first_outline(ROOT / "docs" / "leaf.csv")},
    }
    rule = {"orientation": "rotating", "objects": 5_000}
    compare(versions, {name: shape | rule for name, shape in shapes.items()}, rounds)


def plot(versions: Sequence[Version], rounds: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        default = Path(folder, "ensemble.nc")
        versions[1].seconds_of_command("run", "-o", default)
        timers = [partial(version.seconds_of_command, "plot", default, "-o", folder) for version in versions]
        now, before = side_by_side(timers, rounds)
    print(f"\nplot of the default file, on {os.cpu_count()} cores: {now:.2f} s, {now / before:.2f} of {before:.2f} s")


def main() -> None:
    parts = ["paper", "rotating", "outlines", "plot"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("commit")
    parser.add_argument("--outlines", nargs="+", type=Path, default=[ROOT / "docs/leaf.csv", ROOT / "docs/oak.png"])
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    with ours_and(options.commit) as versions:
        square_microseconds(versions[0])
        if "paper" in options.only:
            cases = {str(case): {"shape": case.shape, "aspect": case.aspect, "objects": 10**5} for case in make_cases()}
            compare(versions, cases, 3 * options.rounds)
        if "rotating" in options.only:
            rotating(versions, min(options.rounds, 3))
        if "outlines" in options.only:
            packings = {path.name: {"shape": first_outline(path), "objects": 10**5} for path in options.outlines}
            compare(versions, packings, options.rounds)
        if "plot" in options.only:
            plot(versions, options.rounds)


if __name__ == "__main__":
    main()
