"""Worker processes on this machine.

Each has a loky executor of its own. In the pool that `joblib.Parallel` shares, one death ends every
worker, and with them hours of work on other members.
"""

import contextlib
import gc
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent import futures
from multiprocessing import Pipe
from multiprocessing.connection import Connection

from joblib.externals import loky

from ..host.system import ctrl_c_blocked
from .members import PULSE_SECONDS, Event, Lost, Members, Pulse, Task

# Workers use no linear algebra, and idle thread pools take memory and start-up time.
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")

# Loky takes a pool that has grown for a leak, and renews the worker between tasks, which loses nothing.
warnings.filterwarnings("ignore", "A worker stopped while some jobs were given to the executor")

_to_parent: Connection


def _start_worker(connection: Connection) -> None:
    global _to_parent
    _to_parent = connection
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000)  # importing and compiling make many objects and little garbage

    def follow_parent() -> None:
        with contextlib.suppress(OSError):
            connection.poll(None)  # the parent never writes, so this ends when it is gone
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def _work(task: Task) -> Members:
    due = time.monotonic() + PULSE_SECONDS

    def report(done: float) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + 3 * PULSE_SECONDS
            _to_parent.send(done)

    return task(report, keep_pool=True)


class _Worker:
    def __init__(self) -> None:
        self.pipe, self._far_end = Pipe()
        self.executor = loky.ProcessPoolExecutor(
            max_workers=1, initializer=_start_worker, initargs=(self._far_end,), env=_ONE_THREAD
        )
        self.done = 0.0

    def submit(self, task: Task) -> futures.Future:
        self.progress()
        self.done = 0.0
        with ctrl_c_blocked():  # the process starts in here, and Ctrl-C is for the parent to act on
            return self.executor.submit(_work, task)

    def progress(self) -> float:
        while self.pipe.poll():
            self.done = self.pipe.recv()
        return self.done

    def end(self) -> None:
        self.executor.shutdown(kill_workers=True)
        self.pipe.close()
        self._far_end.close()


class LocalWorkers:
    def __init__(self, count: int) -> None:
        self.count = count
        self._idle: list[_Worker] = []
        self._busy: dict[futures.Future, tuple[_Worker, Task]] = {}

    def run(self, tasks: Sequence[Task]) -> Iterator[Event]:
        waiting = deque(tasks)
        self._hand_out(waiting)
        while self._busy:
            finished, _ = futures.wait(self._busy, PULSE_SECONDS, futures.FIRST_COMPLETED)
            events = [self._collect(future) for future in finished]
            self._hand_out(waiting)  # first, so that no worker waits while the results are saved
            yield from events
            yield Pulse(sum(worker.progress() for worker, _ in self._busy.values()))

    def _hand_out(self, waiting: deque[Task]) -> None:
        while waiting and len(self._busy) < self.count:
            worker = self._idle.pop() if self._idle else _Worker()
            try:
                future = worker.submit(waiting[0])
            except loky.BrokenProcessPool:  # it died while idle
                worker.end()
            else:
                self._busy[future] = worker, waiting.popleft()

    def _collect(self, future: futures.Future) -> Event:
        worker, task = self._busy.pop(future)
        if isinstance(future.exception(), loky.BrokenProcessPool):
            worker.end()
            return Lost(task)
        self._idle.append(worker)
        return future.result()

    def close(self) -> None:
        workers = [*self._idle, *(worker for worker, _ in self._busy.values())]
        self._idle, self._busy = [], {}
        with futures.ThreadPoolExecutor(max(1, len(workers))) as pool:
            list(pool.map(_Worker.end, workers))
