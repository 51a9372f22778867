"""A real scheduler and real workers, on loopback."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import threading

import distributed
import joblib
import pytest

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.host.extras import needs_extra

from ..helpers import PATIENCE, assert_same_members, members_in, outline_of, started, wait_for, without_progress
from ..reference import FRAME
from .test_faults import RUN, poisoned

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
SILENT = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "module": "dask"}


@contextlib.contextmanager
def cluster(folder, workers, *worker_options, **options):
    """Each process has a working folder of its own."""
    with contextlib.ExitStack() as stack:
        card = folder / "scheduler.json"
        stack.enter_context(
            started("scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", card, cwd=folder, **SILENT, **options)
        )
        address = json.loads(wait_for(lambda: card.exists() and card.read_text()))["address"]
        processes = []
        for number in range(workers):
            (own := folder / str(number)).mkdir()
            words = "worker", address, *LOOPBACK, "--nthreads", 1, "--local-directory", own, *worker_options
            processes.append(stack.enter_context(started(*words, cwd=own, **SILENT, **options)))
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(workers, PATIENCE)
        yield client, processes


def test_a_cluster_gives_the_local_result_though_a_worker_is_killed(here, tmp_path_factory, monkeypatch):
    expected = plg.simulate(["disk", "cross"], 3, 60, 50_000, jobs=1)
    mixture = plg.Mixture(["disk", outline_of(FRAME)])
    request = {
        "shapes": [outline_of(FRAME), mixture],
        "seeds": 3,
        "objects": 300,
        "keep_objects": 1,
        "orientation": "aligned",
    }
    timed = {"shapes": "disk", "seeds": 2, "objects": 1000, "sweep": {"seed_rate": [1, 2]}}
    timed["measure"] = {"ages": lambda packing: packing.born[-3:]}
    expected_timed = plg.simulate(**timed, jobs=1)
    expected_frames = plg.simulate(**request, jobs=1)
    with cluster(tmp_path_factory.mktemp("cluster"), 2, "--no-nanny") as (client, workers):
        with started(*RUN, "--scheduler", client.scheduler.address) as run:
            wait_for(lambda: members_in("e.nc"))
            os.kill(workers[0].pid, signal.SIGKILL)
            assert members_in("e.nc") < 120
            assert run.wait(PATIENCE) == 0, run.stderr.read()
        assert_same_members("e.nc", expected)
        assert os.listdir() == ["e.nc"]

        # One core is left, and the work must still go to it.
        monkeypatch.setattr("ensemble_plg.engine.packers.packer_for", pytest.fail)
        with joblib.parallel_config("dask", client=client):
            assert_same_members(plg.simulate(**request), expected_frames)
            assert_same_members(plg.simulate(**timed), expected_timed)


@pytest.mark.slow
def test_losing_the_scheduler_is_a_plain_failure(here, tmp_path_factory):
    with cluster(tmp_path_factory.mktemp("cluster"), 2) as (client, _):
        with started(*RUN, "--scheduler", client.scheduler.address) as run:
            wait_for(lambda: members_in("e.nc"))
            os.kill(client.run_on_scheduler(os.getpid), signal.SIGKILL)
            errors = without_progress(run.communicate(timeout=PATIENCE)[1])
    assert run.returncode == 1 and errors.count("\n") == 1 and "members are saved" in errors


@pytest.mark.slow
def test_a_member_that_kills_its_workers_is_named(here, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with cluster(folder, 2, env=poisoned(folder)) as (client, _), pytest.raises(plg.RunError, match="disk, seed 2"):
        plg.simulate("disk", seeds=6, objects=1000, output="e.nc", scheduler=client.scheduler.address)
    assert members_in("e.nc") == 5


def test_without_dask_the_message_says_what_to_install(here, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["run", "--scheduler", "tcp://127.0.0.1:1"]) == 2
    assert f"--scheduler: {needs_extra('dask')}" in capsys.readouterr().err


def test_ctrl_c_cancels_the_work_on_a_users_own_client(here, tmp_path_factory):
    with cluster(tmp_path_factory.mktemp("cluster"), 1, "--no-nanny") as (client, _):
        stopper = threading.Thread(
            target=lambda: wait_for(lambda: members_in("e.nc")) and signal.raise_signal(signal.SIGINT)
        )
        stopper.start()
        with joblib.parallel_config("dask", client=client), pytest.raises(KeyboardInterrupt) as still_held:
            plg.simulate("disk", seeds=20_000, objects=50_000, output="e.nc")
        stopper.join()
        # As in a notebook, the traceback keeps the run's objects alive. Uncancelled, the work would take minutes.
        wait_for(lambda: not any(client.processing().values()))
        assert not client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
        assert "members are saved" in still_held.value.__notes__[0]


def test_a_worker_without_the_package_is_an_error(here, tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    (folder / "sitecustomize.py").write_text("import sys; sys.modules['ensemble_plg'] = None")
    with cluster(folder, 1, "--no-nanny", env=os.environ | {"PYTHONPATH": str(folder)}) as (client, _):
        with pytest.raises(plg.RunError, match="worker on .* cannot run this job.*install the same version"):
            plg.simulate("disk", seeds=2, objects=100, scheduler=client.scheduler.address)
