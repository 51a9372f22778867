"""Building and calling the C programs in scripts/baseline. The head of each source file says what it does."""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ensemble_plg.model import Model
from ensemble_plg.shapes import Case

_PARTS = {"disk": 0, "rectangle": 1, "cross": 2, "six_spoke": 3, "star": -2}
_folder = tempfile.TemporaryDirectory()


class Output(NamedTuple):
    ns_an_object: float
    rows: np.ndarray


@cache
def built(name: str, *flags: str) -> str | None:
    """The program's path; None, with a message, if it cannot be built."""
    compiler = next(filter(shutil.which, [os.environ.get("CC", "cc"), "gcc", "clang"]), None)
    program, source = Path(_folder.name, name + "".join(flags)), Path(__file__).parent / "baseline" / f"{name}.c"
    if compiler:
        options = "-O3", "-march=native", "-fno-math-errno", *flags
        if not subprocess.run([compiler, *options, "-o", program, source, "-lm"]).returncode:
            return str(program)
    print(f"{source.name} needs a C compiler, so there is no baseline", file=sys.stderr)
    return None


def run(program: str, *words: object) -> Output:
    result = subprocess.run([program, *map(str, words)], capture_output=True, text=True, check=True)
    return Output(
        float(result.stderr.split()[0]), np.array([line.split() for line in result.stdout.splitlines()], float)
    )


def grid_run(program: str, case: Case, objects: int, seeds: int) -> Output:
    """Of plg_grid, whose rows are seed, n and phi."""
    return run(program, _PARTS[case.shape], case.aspect, objects, 0, seeds, Model().starting_objects(case))
