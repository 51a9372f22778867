"""Running tasks on a joblib backend: this process, or whatever the user configured."""

import contextlib
import queue
import threading
from collections.abc import Iterator, Sequence

import joblib

from .members import PULSE_SECONDS, Event, Members, Pulse, Task


class _Cancelled(Exception):
    pass


class BackendWorkers:
    """`joblib.Parallel` runs in a thread, which leaves the caller free to save results and to stop."""

    def __init__(self, backend: joblib.ParallelBackendBase | None = None, jobs: int = 1) -> None:
        """Without a backend, tasks run in this process, one by one."""
        self._backend, self._jobs = backend, jobs
        self.count = backend.effective_n_jobs(jobs) if backend else 1
        self._in_hand: dict[Task, float] = {}
        self._closed = False

    def run(self, tasks: Sequence[Task]) -> Iterator[Event]:
        results: queue.SimpleQueue[Members | BaseException | None] = queue.SimpleQueue()
        threading.Thread(target=self._feed, args=(tasks, results), daemon=True).start()
        while True:
            with contextlib.suppress(queue.Empty):
                result = results.get(timeout=PULSE_SECONDS)
                if result is None:
                    return
                if isinstance(result, BaseException):
                    raise result
                yield result
            yield Pulse(sum(list(self._in_hand.values())))

    def _feed(self, tasks: Sequence[Task], results: queue.SimpleQueue) -> None:
        try:
            for result in self._on_backend(self._backend, tasks) if self._backend else map(self._run_here, tasks):
                if self._closed:
                    return
                results.put(result)
        except BaseException as error:
            results.put(error)
        results.put(None)

    def _on_backend(self, backend: joblib.ParallelBackendBase, tasks: Sequence[Task]) -> Iterator[Members]:
        streams = backend.supports_return_generator
        shares_memory = getattr(backend, "supports_sharedmem", False)
        parallel = joblib.Parallel(self._jobs, backend, "generator_unordered" if streams else "list", batch_size=1)
        step = len(tasks) if streams else 4 * self.count
        for start in range(0, len(tasks), step):
            yield from parallel(
                joblib.delayed(self._run_here)(task) if shares_memory else joblib.delayed(task.__call__)()
                for task in tasks[start : start + step]
            )

    def _run_here(self, task: Task) -> Members:
        def report(done: float) -> None:
            if self._closed:
                raise _Cancelled
            self._in_hand[task] = done

        try:
            return task(report)
        finally:
            self._in_hand.pop(task, None)

    def close(self) -> None:
        self._closed = True
