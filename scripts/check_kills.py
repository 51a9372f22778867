"""Kill a run at random moments, let it finish, and compare it with one that was left alone.

.venv/bin/python scripts/check_kills.py [--kills 20] [--seed 0]
"""

import argparse
import contextlib
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import psutil

import ensemble_plg as plg

FAULTS = ["Ctrl-C", "SIGTERM", "kill -9 of the parent", "kill -9 of all", "kill -9 of a worker, then of the parent"]


def inflict(fault: str, run: subprocess.Popen, helpers: list[psutil.Process]) -> None:
    if fault == "Ctrl-C":
        os.killpg(run.pid, signal.SIGINT)
    elif fault == "SIGTERM":
        run.terminate()
    elif fault == "kill -9 of all":
        os.killpg(run.pid, signal.SIGKILL)
    else:
        if "worker" in fault and helpers:
            with contextlib.suppress(psutil.NoSuchProcess):
                max(helpers, key=lambda helper: helper.memory_info().rss).kill()
            time.sleep(0.3)
        run.kill()


def journal_length(path: Path) -> int:
    journal = Path(f"{path}.journal")
    return journal.stat().st_size if journal.exists() else 0


def members_in(path: Path) -> int:
    if not (path.exists() or Path(f"{path}.journal").exists()):
        return 0
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning):
        return int(plg.load(path)["phi"].isel(n=0).count())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # or, in the background, the runs would ignore it
    rng = random.Random(options.seed)
    command = [sys.executable, "-m", "ensemble_plg.run", "--seeds", str(10 * options.kills), "--jobs", "2"]
    command += ["--keep-objects", "1", "--quiet"]

    with tempfile.TemporaryDirectory() as calm, tempfile.TemporaryDirectory() as rough:
        subprocess.run(command, cwd=calm, check=True, stdout=subprocess.DEVNULL)
        path, saved = Path(rough, "ensemble.nc"), 0
        for kill in range(1, options.kills + 1):
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            run = subprocess.Popen(command, cwd=rough, start_new_session=True, **quiet)
            began, length = time.monotonic(), journal_length(path)
            # One kill in four hits the start-up; the others wait until members are being saved.
            while kill % 4 and run.poll() is None and journal_length(path) == length:
                time.sleep(0.05)
            time.sleep(rng.uniform(0.05, 2.5))
            delay = time.monotonic() - began
            if run.poll() is not None:
                sys.exit(f"the run ended by itself, with {run.returncode}, before kill {kill}")
            inflict(fault := rng.choice(FAULTS), run, psutil.Process(run.pid).children())
            run.wait()
            before, saved = saved, members_in(path)
            print(f"{kill:2}. {fault} after {delay:.1f} s: {saved} members saved", flush=True)
            if saved < before:
                sys.exit("members were lost")
        subprocess.run(command, cwd=rough, check=True, stdout=subprocess.DEVNULL)
        same = path.read_bytes() == Path(calm, "ensemble.nc").read_bytes()
        print(
            f"identical to the undisturbed run's file, byte for byte: {same}; left in the folder: {os.listdir(rough)}"
        )
        return int(not same or os.listdir(rough) != ["ensemble.nc"])


if __name__ == "__main__":
    sys.exit(main())
