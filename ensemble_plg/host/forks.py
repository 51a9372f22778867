"""A second core for short jobs that need all of this process's state, such as figures."""

import multiprocessing
import os
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import TypeVar

T = TypeVar("T")


def share_with_a_fork(jobs: Sequence[Callable[[], T]]) -> list[T]:
    """The jobs' results. A copy of this process does every other job, and its warnings are given here.

    If it fails, its share is done again here, where the error reaches the caller.
    """
    ours, theirs = range(0, len(jobs), 2), range(1, len(jobs), 2)
    receiver, sender = multiprocessing.Pipe(duplex=False)
    with sender:
        child = _start([jobs[k] for k in theirs], sender)
    with receiver:
        if not child:
            return [job() for job in jobs]
        try:
            results = {k: jobs[k]() for k in ours}
            results |= zip(theirs, _received(receiver), strict=False)
        finally:
            child.kill()
            child.join()
    return [results[k] if k in results else job() for k, job in enumerate(jobs)]


def _start(jobs: Sequence[Callable[[], object]], sender: Connection) -> BaseProcess | None:
    """None where a fork is unsafe, of no use, or refused."""
    if sys.platform != "linux" or threading.active_count() > 1 or multiprocessing.current_process().daemon:
        return None
    if not jobs or len(os.sched_getaffinity(0)) < 2:
        return None
    child = multiprocessing.get_context("fork").Process(target=_do_and_send, args=(jobs, sender))
    try:
        child.start()
    except OSError:
        return None
    return child


def _do_and_send(jobs: Sequence[Callable[[], object]], sender: Connection) -> None:
    try:
        with warnings.catch_warnings(record=True) as given:
            results = [job() for job in jobs]
        sender.send((results, [each.message for each in given]))
    finally:
        os._exit(0)  # with no traceback, even after Ctrl-C


def _received(receiver: Connection) -> list:
    """No results, if the fork ended without them."""
    try:
        results, given = receiver.recv()
    except EOFError:
        return []
    for warning in given:
        warnings.warn(warning, stacklevel=1)
    return results
