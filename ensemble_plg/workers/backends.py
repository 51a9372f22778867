"""Running tasks on a joblib backend: a Dask cluster, this process, or whatever the user configured."""

import contextlib
import logging
import queue
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import joblib

from ..errors import InputError, RunError
from .members import PULSE_SECONDS, Event, Lost, Members, Pulse, Task

_CONNECT_SECONDS = 10


class _Cancelled(Exception):
    pass


class BackendWorkers:
    """`joblib.Parallel` runs in a thread, which leaves the caller free to save results and to stop."""

    def __init__(self, backend: Any, jobs: int | None) -> None:
        self._is_dask = type(backend).__name__ == "DaskDistributedBackend"
        self._backend = _mended_dask(backend) if self._is_dask else backend
        self._jobs = jobs or -1
        self.count = 1 if self._is_dask else backend.effective_n_jobs(self._jobs)
        self._in_hand: dict[Task, float] = {}
        self._closed = False

    def run(self, tasks: Sequence[Task]) -> Iterator[Event]:
        results: queue.SimpleQueue[Members | Lost | BaseException | None] = queue.SimpleQueue()
        threading.Thread(target=self._feed, args=(tasks, results), daemon=True).start()
        while True:
            with contextlib.suppress(queue.Empty):
                result = results.get(timeout=PULSE_SECONDS)
                if result is None:
                    return
                if isinstance(result, BaseException):
                    raise result
                yield result
            if self._is_dask and self._backend.client.status != "running":
                raise RunError("the connection to the Dask scheduler was lost")
            yield Pulse(sum(list(self._in_hand.values())))

    def _feed(self, tasks: Sequence[Task], results: queue.SimpleQueue) -> None:
        streams = self._backend.supports_return_generator
        shares_memory = getattr(self._backend, "supports_sharedmem", False)
        step = len(tasks) if streams else 4 * self.count
        try:
            parallel = joblib.Parallel(
                self._jobs,
                self._backend,
                return_as="generator_unordered" if streams else "list",
                batch_size=1,
                pre_dispatch="all" if self._is_dask else "2 * n_jobs",  # Dask workers may join later
            )
            for start in range(0, len(tasks), step):
                portion = tasks[start : start + step]
                calls: Any = ((self._run_here, (task,), {}) if shares_memory else (task, (), {}) for task in portion)
                for result in parallel(calls):
                    if self._closed:
                        return
                    results.put(result)
        except TimeoutError:
            results.put(RunError("the Dask scheduler has no workers: start some with `dask worker ADDRESS`"))
        except BaseException as error:
            is_foreign = self._is_dask and not isinstance(error, InputError | RunError)
            results.put(RunError(f"the Dask cluster failed: {error}") if is_foreign else error)
        results.put(None)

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
        if self._is_dask and self._backend.client.status == "running":
            self._backend.abort_everything(ensure_ready=False)


def _mended_dask(backend: Any) -> Any:
    class Mended(type(backend)):  # type: ignore[misc]
        def effective_n_jobs(self, n_jobs: int) -> int:
            # Told of a single core, joblib would leave the cluster idle and run the tasks here.
            return max(2, super().effective_n_jobs(n_jobs))

        def submit(self, batch: Any, callback: Any = None) -> Any:
            # When Dask gives up on a task that kills its workers, joblib would wait for ever.
            future = super().submit(batch, callback)
            future.add_done_callback(lambda done: done.exception() and callback([Lost(batch.items[0][0])]))
            return future

    patience = backend.wait_for_workers_timeout
    return Mended(client=backend.client, wait_for_workers_timeout=patience, **backend.submit_kwargs)


@contextlib.contextmanager
def dask_cluster(address: str) -> Iterator[None]:
    """Configure joblib for the scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            'needs Dask: run pip install "dask[distributed]", or pip install ".[dask]" in the project',
            "scheduler",
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error})", "scheduler") from None
    try:
        with joblib.parallel_config("dask", client=client, wait_for_workers_timeout=60):
            yield
    finally:
        # Closing a client that has lost its scheduler logs a traceback, and the run's error says it all.
        logger = logging.getLogger("distributed.client")
        logger.disabled = True
        with contextlib.suppress(TimeoutError):
            client.close(timeout=0.5)
        logger.disabled = False
