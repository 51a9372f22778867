"""Running tasks on a Dask cluster, through its client."""

import contextlib
import logging
import pickle
import queue
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ..errors import InputError, RunError
from ..host.extras import needs_extra
from .members import PULSE_SECONDS, Event, Lost, Pulse, Task

if TYPE_CHECKING:
    from distributed import Client, Future

_CONNECT_SECONDS = 10
_SECONDS_FOR_A_FIRST_WORKER = 60


def _runner() -> Callable[[bytes], bytes]:
    # A nested function travels by value, and the rest as bytes. So the scheduler needs no ensemble_plg, and
    # a worker that lacks it raises an error, where Dask would wait for ever on a task that it cannot unpickle.
    def run(pickled_task: bytes) -> bytes:
        import pickle
        import socket

        try:
            return pickle.dumps(pickle.loads(pickled_task)())
        except (ImportError, AttributeError) as error:
            raise ImportError(f"the Dask worker on {socket.gethostname()} cannot run this job ({error})") from None

    return run


class ClusterWorkers:
    """`options` go to `Client.submit`. The cluster gets `patience` seconds to show a worker, or for ever if 0."""

    count = 1  # workers come and go, so tasks are sized by their cost alone

    def __init__(self, client: "Client", patience: float, options: Mapping[str, Any]) -> None:
        self._client, self._patience, self._options = client, patience, options
        self._pending: dict[Future, Task] = {}

    def run(self, tasks: Sequence[Task]) -> Iterator[Event]:
        finished: queue.SimpleQueue = queue.SimpleQueue()
        run, name = _runner(), f"ensemble_plg-{uuid.uuid4().hex}"
        deadline = time.monotonic() + (self._patience or float("inf"))
        for number, task in enumerate(tasks):
            with self._plain_failures():
                options = {"priority": -number, **self._options, "key": f"{name}-{number}"}
                future = self._client.submit(run, pickle.dumps(task), **options)
            self._pending[future] = task
            future.add_done_callback(finished.put)
            if number % 100 == 99:  # submitting takes a while, and the caller may want to stop
                yield Pulse(0)
        while self._pending:
            with contextlib.suppress(queue.Empty):
                yield self._collect(finished.get(timeout=PULSE_SECONDS))
            with self._plain_failures():
                if time.monotonic() > deadline:
                    if len(self._pending) == len(tasks) and not self._client.nthreads():
                        raise RunError("the Dask scheduler has no workers: start some with `dask worker ADDRESS`")
                    deadline = float("inf")
            yield Pulse(0)

    def _collect(self, future: "Future") -> Event:
        from distributed import KilledWorker

        task = self._pending.pop(future)
        with self._plain_failures():
            try:
                return pickle.loads(future.result())
            except KilledWorker:
                return Lost(task)
            except ImportError as error:
                raise RunError(f"{error}: install the same version of ensemble_plg on all machines") from None
            finally:
                future.release()

    @contextlib.contextmanager
    def _plain_failures(self) -> Iterator[None]:
        if self._client.status != "running":
            raise RunError("the connection to the Dask scheduler was lost")
        try:
            yield
        except (InputError, RunError):
            raise
        except Exception as error:
            raise RunError(f"the Dask cluster failed: {error}") from None

    def close(self) -> None:
        pending, self._pending = list(self._pending), {}
        if pending and self._client.status == "running":
            self._client.cancel(pending)


@contextlib.contextmanager
def connected(address: str) -> Iterator[ClusterWorkers]:
    """The workers of the scheduler at `address`."""
    try:
        import distributed
    except ImportError:
        raise InputError(needs_extra("dask"), "scheduler") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error})", "scheduler") from None
    try:
        yield ClusterWorkers(client, _SECONDS_FOR_A_FIRST_WORKER, {})
    finally:
        # Closing a client that has lost its scheduler logs a traceback, and the run's error says it all.
        logger = logging.getLogger("distributed.client")
        logger.disabled = True
        with contextlib.suppress(TimeoutError):
            client.close(timeout=0.5)
        logger.disabled = False
