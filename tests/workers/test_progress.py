import re
import sys

import pytest

import ensemble_plg as plg
from ensemble_plg.host import progress
from ensemble_plg.model import Model
from ensemble_plg.shapes import make_case
from ensemble_plg.workers.members import Task

from ..helpers import without_progress
from ..reference import leaf


def test_a_terminal_gets_count_rate_and_time_left(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    bar = progress.Progress(shown=True)
    bar.expect(4)
    bar.advance(finished=1, in_hand=0.5)
    bar._bar.refresh()
    bar.close()
    shown = capsys.readouterr().err
    assert "38% " in shown and " 1/4 packings" in shown and "/s" in shown and "left" in shown


def test_a_log_gets_few_lines(capsys, monkeypatch):
    clock = [0]
    monkeypatch.undo()  # the usual wait for the first line
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock[0])
    log = progress.Progress(shown=True)
    log.expect(3600)
    for clock[0] in range(3600):
        log.advance(finished=1)
    lines = capsys.readouterr().err
    assert lines.count("\n") == 8 and "\r" not in lines and lines.startswith("32/3600 packings after 00:31")
    assert without_progress(lines + "a warning\n") == "a warning\n"


def test_a_log_says_why_nothing_is_finished_yet(capsys, monkeypatch):
    clock = [0]
    monkeypatch.undo()
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock[0])
    log = progress.Progress(shown=True)
    log.expect(6)
    clock[0] = 31
    log.advance()
    line = capsys.readouterr().err
    assert line == "0/6 packings after 00:31, ?/s, ? left, compiling, on the first run\n"
    assert without_progress(line + "a warning\n") == "a warning\n"


def test_a_long_member_reports_as_it_goes():
    heard = []
    Task(make_case("disk"), Model(), 500_000, (0,))(heard.append)
    assert heard == sorted(heard) and len(heard) > 6 and heard[-1] == 1


def test_a_long_wait_is_announced(capsys, monkeypatch):
    monkeypatch.setattr("ensemble_plg.simulation.running.finish_tasks", lambda *work: pytest.fail("stop here"))
    with pytest.raises(pytest.fail.Exception):
        plg.simulate([plg.Outline(leaf(20 + k), str(k)) for k in range(400)], jobs=1)
    assert re.fullmatch(r"20,000 packings to go, which take about \d+ minutes on 1 core\n", capsys.readouterr().err)
