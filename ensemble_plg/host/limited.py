"""Calling a library in a process of its own, so that a file which makes it swell, loop or crash is only an error.

The process is watched, which works on every system. Linux also holds it to its limits between two looks; macOS rejects
a limit on the address space.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import TypeVar

import psutil

from ..errors import RunError

Result = TypeVar("Result")

_BETWEEN_LOOKS = 0.05  # seconds
_RESULTS_SHARE = 1 / 8  # of the memory, since the caller holds several copies of a result


class OverLimitError(Exception):
    """The process was stopped at a limit, or crashed. Its text names the limits."""


def call_limited(
    task: Callable[[], Result], memory: int, seconds: int, environment: Mapping[str, str] = os.environ
) -> Result:
    """Within so many bytes, and seconds of the processor. An error of the task's own comes as a ChildProcessError."""
    here, pipe = Path(__file__).absolute().parent, subprocess.PIPE
    paths = os.pathsep.join([str(here.parents[1]), *map(os.path.abspath, filter(None, sys.path))])
    # Each thread would count against the limit, and libraries look for plug-ins in the working folder.
    settings = {**environment, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-c", f"import sys, {__name__} as own; sys.stdout.buffer.write(own._reply())"]
    child = psutil.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=settings, cwd=here)
    with child, ThreadPoolExecutor(1) as thread:
        try:
            _set_limits(child, memory, seconds)
            talk = thread.submit(child.communicate, pickle.dumps((task, memory * _RESULTS_SHARE)))
            while wait([talk], _BETWEEN_LOOKS).not_done and not _is_over(child, memory, seconds):
                continue
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                child.kill()
    reply, complaint = talk.result()
    if child.returncode == 1:
        raise RunError(f"a helper process failed: {complaint.decode(errors='replace').strip()[-200:]}")
    if child.returncode or not reply:  # native code aborts for want of memory
        raise OverLimitError(f"{memory >> 20:,} MiB or {seconds} s")
    if isinstance(outcome := pickle.loads(reply), Exception):
        raise outcome
    return outcome


def _set_limits(child: psutil.Process, memory: int, seconds: int) -> None:
    with contextlib.suppress(AttributeError, OSError, psutil.Error):  # only some systems have these
        for kind, most in ((psutil.RLIMIT_AS, memory), (psutil.RLIMIT_CPU, seconds), (psutil.RLIMIT_CORE, 0)):
            if not 0 <= child.rlimit(kind)[0] <= most:  # a lower limit stays, and -1 is none
                child.rlimit(kind, (most, most))


def _is_over(child: psutil.Process, memory: int, seconds: int) -> bool:
    with contextlib.suppress(psutil.Error):  # it has just ended
        family = [child, *child.children()]  # on Windows, an environment's python only starts the real one
        return any(each.memory_info().rss > memory or sum(each.cpu_times()[:2]) > seconds for each in family)
    return False


def _reply() -> bytes:
    """What the child does. It gives nothing if it is over a limit."""
    try:
        task, most_bytes = pickle.load(sys.stdin.buffer)
        reply = pickle.dumps(task())
        return reply if len(reply) <= most_bytes else b""
    except MemoryError:
        return b""
    except (ImportError, RunError) as error:  # no fault of the task's input
        return pickle.dumps(error)
    except BaseException as error:  # a panic of Rust's is no Exception
        return pickle.dumps(ChildProcessError(str(error)[:1000]))
