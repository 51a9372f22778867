"""Time and memory, as the benchmarks measure them."""

import contextlib
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from ensemble_plg.model import Model
from ensemble_plg.shapes import Case
from ensemble_plg.workers.members import Task

OBJECTS_A_TIMING = 500_000
INSTANT = Model()


def engine_ns(case: Case, objects: int, model: Model = INSTANT) -> float:
    """Of what a worker does, sums included."""
    seeds = tuple(range(max(1, OBJECTS_A_TIMING // objects)))
    start = time.perf_counter()
    Task(case, model, objects, seeds)(keep_pool=True)
    return (time.perf_counter() - start) * 1e9 / (objects * len(seeds))


def side_by_side(timers: Sequence[Callable[[], float]], rounds: int) -> np.ndarray:
    """The first timer's median, and the others' at their median ratios to it. Taking turns evens out the noise."""
    times = np.array([[timer() for timer in timers] for _ in range(rounds)])
    return np.median(times / times[:, :1], axis=0) * np.median(times[:, 0])


def geometric_mean(values: Sequence[float]) -> float:
    return float(np.exp(np.log(values).mean()))


def peak_bytes() -> int:
    with contextlib.suppress(OSError):  # on Linux, the other count starts from the parent's
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def peak_of(case: Case, objects: int, model: Model) -> float:
    engine_ns(case, 1000, INSTANT if model.seed_rate is None else Model(seed_rate=1))
    idle = peak_bytes()
    engine_ns(case, objects, model)
    return (peak_bytes() - idle) / objects


def in_a_new_process(function: Callable, *arguments: object) -> Any:
    """Since peak memory cannot be reset."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
