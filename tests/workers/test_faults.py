"""Real processes, real signals."""

import contextlib
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.cli import main

from ..helpers import PATIENCE, ROOT, assert_same_members, is_running, members_in, started, wait_for, without_progress

RUN = "run --shapes disk cross --aspects 3 --seeds 60 --objects 5e4 -o e.nc -j 2".split()


@pytest.fixture(scope="module")
def undisturbed():
    return plg.simulate(["disk", "cross"], 3, 60, 50_000, jobs=1)


def workers_of(run):
    found = []
    for child in psutil.Process(run.pid).children():
        with contextlib.suppress(psutil.Error):
            found += [child] * ("LokyProcess" in " ".join(child.cmdline()))
    return found


def assert_resumes_to(undisturbed):
    assert_same_members(plg.simulate(["disk", "cross"], 3, 60, 50_000, jobs=1, output="e.nc"), undisturbed)
    assert_same_members("e.nc", undisturbed)
    assert os.listdir() == ["e.nc"]


@pytest.mark.parametrize(
    ("send", "number", "code"),
    [
        (os.killpg, signal.SIGINT, 130),
        (os.kill, signal.SIGTERM, 143),
        (os.killpg, signal.SIGTERM, 143),
        (os.kill, signal.SIGKILL, -9),
    ],
    ids=["Ctrl-C", "SIGTERM", "SIGTERM to all", "kill -9"],
)
def test_a_stopped_run_goes_on_to_the_same_result(here, undisturbed, capsys, send, number, code):
    with started(*RUN) as run:
        saved = wait_for(lambda: members_in("e.nc"))
        helpers = psutil.Process(run.pid).children()
        workers = workers_of(run)
        send(run.pid, number)
        assert run.wait(PATIENCE) == code
        if number != signal.SIGKILL:
            assert len(workers) == 2 and not any(map(is_running, workers))
            said = without_progress(run.stderr.read())
            assert re.fullmatch(r"ensemble-plg: \w+; \d+ members are saved, and the same .*\n", said)
            assert xr.load_dataset("e.nc")["phi"].isel(n=0).count() == members_in("e.nc")
        wait_for(lambda: not any(map(is_running, helpers)))
    assert saved <= members_in("e.nc") < 120
    assert main(["table", "e.nc"]) == 0 and "has not finished" in capsys.readouterr().err
    assert_resumes_to(undisturbed)


def test_a_signal_does_not_wait_for_a_long_member(here):
    with started(*"run --shapes rectangle --aspects 1000 --orientation rotating --objects 3e6 -j 1".split()) as run:
        worker = wait_for(lambda: workers_of(run))[0]
        wait_for(lambda: worker.cpu_times().user > 1.5)
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(PATIENCE) == 130  # the member would take minutes
        forecast, *rest = without_progress(run.stderr.read()).splitlines()
        assert forecast.startswith("50 packings to go, which take about") and rest == ["ensemble-plg: interrupted"]
    assert not is_running(worker) and not os.listdir()


def test_a_dead_worker_costs_only_its_own_work_and_a_second_run_is_told(here, undisturbed, capsys):
    with started(*RUN) as run:
        wait_for(lambda: members_in("e.nc"))
        victim, other = workers_of(run)
        victim.kill()
        assert main(RUN) == 2 and "another run is writing e.nc" in capsys.readouterr().err
        assert "a worker died on" in next(filter(without_progress, run.stderr))
        assert is_running(other)
        assert run.wait(PATIENCE) == 0
    assert_same_members("e.nc", undisturbed)
    assert os.listdir() == ["e.nc"]


def poisoned(folder):
    """An environment in which packing seed 2 of the disks kills the process."""
    (folder / "sitecustomize.py").write_text("""
import os, sys
if "LokyProcess" in " ".join(sys.orig_argv) or "--multiprocessing-fork" in sys.orig_argv:
    from ensemble_plg.workers.members import Task
    def call(task, *given, call=Task.__call__, **named):
        if task.case.shape == "disk" and 2 in task.seeds:
            os.kill(os.getpid(), 9)
        return call(task, *given, **named)
    Task.__call__ = call
""")
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])}


def test_a_member_that_kills_twice_is_named_and_the_rest_saved(here, undisturbed, tmp_path_factory):
    with started(*RUN, env=poisoned(tmp_path_factory.mktemp("poison"))) as run:
        errors = run.communicate(timeout=PATIENCE)[1]
    assert run.returncode == 1 and "died twice on disk, seed 2," in errors.splitlines()[-1]
    assert xr.load_dataset("e.nc")["phi"].isel(n=0).count() == 119
    assert_resumes_to(undisturbed)


def test_a_full_disk_loses_nothing(here, undisturbed):
    """A limit on the size of files makes writes fail part-way, as a full disk does."""
    plg.simulate("disk", 1, 50, 50_000, jobs=1, output="e.nc")
    before = (here / "e.nc").read_bytes()
    with started(*RUN, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (120_000, 120_000))) as run:
        errors = run.communicate(timeout=PATIENCE)[1]
    assert run.returncode == 1 and "could not write" in errors and "Traceback" not in errors
    assert (here / "e.nc").read_bytes() == before and 50 < members_in("e.nc") < 120
    assert_resumes_to(undisturbed)


def test_a_crash_in_mid_write_leaves_the_file_whole(here, small_file):
    shutil.copy(small_file, "e.nc")
    code = """
import os, ensemble_plg as plg
from ensemble_plg.dataset import netcdf
def write(dataset, name, *rest, write=netcdf._write_variable):
    write(dataset, name, *rest)
    if name == "phi":
        dataset.sync()
        os.kill(os.getpid(), 9)
netcdf._write_variable = write
plg.simulate("disk", seeds=7, objects=3000, jobs=1, output="e.nc")
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == -9
    assert (here / "e.nc").read_bytes() == small_file.read_bytes() and members_in("e.nc") == 31
    plg.simulate("disk", seeds=7, objects=3000, jobs=1, output="e.nc")
    assert members_in("e.nc") == 31 and os.listdir() == ["e.nc"]


def test_an_early_ctrl_c_prints_no_traceback(here):
    with started(*RUN) as run:
        wait_for(lambda: workers_of(run))
        time.sleep(0.05)  # the worker is importing
        os.killpg(run.pid, signal.SIGINT)
        assert (run.wait(PATIENCE), without_progress(run.stderr.read())) == (130, "ensemble-plg: interrupted\n")
