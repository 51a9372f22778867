"""A second core for short jobs that need all of this process's state, such as saving figures."""

import multiprocessing
import os
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from multiprocessing.process import BaseProcess
from typing import TypeAlias

Jobs: TypeAlias = Sequence[Callable[[], object]]


def share_with_a_fork(jobs: Jobs) -> None:
    """A copy of this process does every other job, so a job may do no more than write a file.

    If one fails or warns there, that share is done again here, where the error or warning reaches the caller.
    """
    ours, theirs = jobs[::2], jobs[1::2]
    if not theirs or not (child := _start(theirs)):
        return _do(jobs)
    try:
        _do(ours)
    finally:
        child.join()
    if child.exitcode:
        _do(theirs)


def _do(jobs: Jobs) -> None:
    for job in jobs:
        job()


def _start(jobs: Jobs) -> BaseProcess | None:
    """None where a fork is unsafe, of no use, or refused."""
    if sys.platform != "linux" or threading.active_count() > 1 or multiprocessing.current_process().daemon:
        return None
    if len(os.sched_getaffinity(0)) < 2:
        return None
    child = multiprocessing.get_context("fork").Process(target=_do_silently, args=(jobs,))
    try:
        child.start()
    except OSError:
        return None
    return child


def _do_silently(jobs: Jobs) -> None:
    try:
        with warnings.catch_warnings(record=True) as given:
            _do(jobs)
    except BaseException:
        os._exit(1)
    os._exit(1 if given else 0)
