"""The process that foreign libraries run in."""

import operator
import os
from functools import partial

import psutil
import pytest

from ensemble_plg.host.limited import OverLimitError, call_limited

MEMORY = 200 << 20
SWELLS = "import time; kept = b'x' * (300 << 20); time.sleep(600)"


@pytest.fixture(params=["with the system's limits", "only watched"])
def any_system(request, monkeypatch):
    if request.param == "only watched":
        monkeypatch.delattr(psutil, "RLIMIT_AS", raising=False)


def test_a_task_gets_its_arguments_and_gives_its_result(any_system):
    assert call_limited(partial(bytes.upper, b"ab" * 10**6), MEMORY, 60) == b"AB" * 10**6


@pytest.mark.parametrize(
    ("task", "seconds"),
    [
        (partial(exec, SWELLS), 60),
        (partial(exec, "while True: pass"), 1),
        (partial(bytes, MEMORY // 4), 60),
        (os.abort, 60),
    ],
    ids=["swells", "loops", "gives too much", "crashes"],
)
def test_a_task_past_a_limit_is_stopped(any_system, task, seconds):
    if task is os.abort and not hasattr(psutil, "RLIMIT_AS"):
        task = partial(os._exit, 3)  # nothing would keep an abort from leaving a core file
    before = psutil.Process().children()
    with pytest.raises(OverLimitError):
        call_limited(task, MEMORY, seconds)
    assert psutil.Process().children() == before


def test_an_error_of_the_task_keeps_its_words():
    with pytest.raises(ChildProcessError, match="division by zero"):
        call_limited(partial(operator.truediv, 1, 0), MEMORY, 60)
    with pytest.raises(ImportError, match="no_such_library"):
        call_limited(partial(exec, "import no_such_library"), MEMORY, 60)
