import contextlib
import os
import re
import signal
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import psutil
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.model.summary_axes import stored_n

ROOT = Path(__file__).parent.parent
USUAL_SETTINGS = {"member_dimension": 2, "member_orientation": 0, "member_seed_rate": -1}
PATIENCE = 120  # seconds: a guard against hanging, which covers compiling on a busy machine


def assert_same_members(first, second):
    """Bit for bit; only the record of commands may differ."""
    first, second = (plg.load(each) if isinstance(each, str | Path) else each for each in (first, second))
    xr.testing.assert_identical(*(each.assign_attrs(command="", history="") for each in (first, second)))


def without_member_settings(ds):
    """As a release before 1.1 gave it."""
    ds = ds.drop_vars([name for name in ds.data_vars if name.startswith("member_")]).copy()
    del ds["phi"].attrs["members"]
    return ds


def members_in(path):
    with warnings.catch_warnings(action="ignore", category=plg.EnsembleWarning), contextlib.suppress(plg.InputError):
        return int(plg.load(path)["phi"].isel(n=0).count())
    return 0


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return result


@contextlib.contextmanager
def started(*words, module="ensemble_plg", **options):
    """A process in a group of its own, as a shell starts it."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [sys.executable, "-m", module, *map(str, words)], start_new_session=True, **pipes | options
    ) as run:
        try:
            yield run
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)


def without_progress(errors):
    """What a process wrote to stderr, less the lines that depend on how fast the machine is."""
    return re.sub(r"(?m)^[\d.]+/\d+ \w+ after [\d:]+, .* left(, compiling, on the first run)?\n", "", errors)


def python(code, **environment):
    result = subprocess.run([sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def refusals_within_1_gib(contents):
    """Writes the files into the working folder, and gives what `read_outlines` says of them under that cap."""
    paths = [str(number) for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        Path(path).write_bytes(content)
    code = f"""
import resource, ensemble_plg as plg
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
for path in {paths}:
    try:
        plg.read_outlines(path)
    except plg.InputError as error:
        print(error)
"""
    return python(code, OPENBLAS_NUM_THREADS="1").splitlines()


def is_running(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def synthetic(beta, seeds, correction=0.0, objects=10**5, seed=0):
    """Φ = n^-β (1 + correction / √n), each object's share of it scattering as in a real packing."""
    n = stored_n(objects)
    noise = np.random.default_rng(seed).normal(size=(seeds, len(n) - 1)) * beta * np.sqrt(np.diff(n)) / n[1:]
    phi = n**-beta * (1 + correction / np.sqrt(n)) * np.exp(np.cumsum(np.pad(noise, [(0, 0), (1, 0)]), axis=1))
    curves = {"phi": (("seed", "n"), phi), "perimeter": (("seed", "n"), np.sqrt(phi * n))}
    return xr.Dataset(curves, {"seed": np.arange(seeds), "n": n}).assign(USUAL_SETTINGS)


def outline_of(hollow, name="hollow"):
    return plg.Outline(hollow.polygon, name, hollow.centre)
