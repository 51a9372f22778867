"""Each thing that we need of a library and that its manual does not promise. A failure here says what changed."""

import os
import re
import signal
import subprocess
import sys

import filelock
import joblib
import numba
import numpy as np
import pytest

from ensemble_plg.dataset import lazy
from ensemble_plg.engine.instant.loop import grow
from ensemble_plg.engine.machine import apart, compiler
from ensemble_plg.engine.machine.bare import bare
from ensemble_plg.engine.machine.cache import cache_folder


def test_joblib_still_brings_loky():
    from joblib.externals import loky

    executor = loky.ProcessPoolExecutor(max_workers=1, env={"MARK": "1"})
    assert executor.submit(os.getenv, "MARK").result() == "1", "loky's executor ignores env"
    assert isinstance(executor.submit(os._exit, 1).exception(), loky.BrokenProcessPool), "loky hides a death"
    executor.shutdown(kill_workers=True)


def test_joblib_still_tells_its_configuration():
    from joblib.parallel import LokyBackend, get_active_backend

    assert isinstance(get_active_backend()[0], LokyBackend), "joblib's default is not loky"
    with joblib.parallel_config("threading", n_jobs=3):
        backend, jobs = get_active_backend()
    assert (backend.supports_sharedmem, jobs) == (True, 3)


def test_joblibs_dask_backend_still_shows_its_client():
    from joblib.parallel import get_active_backend

    class Client:
        loop = None

    client = Client()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("joblib._dask.as_completed", lambda *given, **named: None)  # it would need a scheduler
        with joblib.parallel_config("dask", client=client, wait_for_workers_timeout=5, retries=2):
            backend = get_active_backend()[0]
    assert type(backend).__name__ == "DaskDistributedBackend"
    assert (backend.client, backend.wait_for_workers_timeout, backend.submit_kwargs) == (client, 5, {"retries": 2})


def test_a_worker_starts_with_ctrl_c_blocked():
    code = """
import signal
from joblib.externals import loky
from ensemble_plg.host.system import ctrl_c_blocked
executor = loky.ProcessPoolExecutor(1)
with ctrl_c_blocked():
    mask = executor.submit(signal.pthread_sigmask, signal.SIG_BLOCK, [])
print(*map(int, mask.result()))
executor.shutdown()
"""
    blocked = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert str(int(signal.SIGINT)) in blocked, "something unblocks Ctrl-C while the first worker starts"


def test_xarray_still_indexes_our_arrays_lazily(small, monkeypatch):
    made, select = [], lazy._PaddedRows._select
    monkeypatch.setattr(lazy._PaddedRows, "_select", lambda *given: made.append(select(*given)) or made[-1])
    values = small["phi"].sel(shape="disk", aspect=1).isel(seed=[3, 1]).values
    assert [each.size for each in made] == [values.size], "xarray reads more than was selected"


def test_filelock_still_copes_with_a_lock_file_that_its_holder_removes(tmp_path):
    first, second = (filelock.FileLock(tmp_path / "lock", timeout=0) for _ in range(2))
    with first:
        with pytest.raises(filelock.Timeout):
            second.acquire()
        (tmp_path / "lock").unlink()
    with second:
        assert (tmp_path / "lock").exists()


def test_numba_still_takes_our_options():
    @compiler.inline
    def first(values):
        return values[0]

    def total(values, others):
        chosen = values if first(bare(values)) > 0 else others
        return chosen[1] + len(bare(others))

    compiled = numba.njit(**compiler._OPTIONS)(total)
    assert compiled(np.array([1.0, 2.0]), np.zeros(3)) == 5
    (code,) = compiled.inspect_llvm().values()
    body = re.search(r"^define [^\n]*total.*?^}", code, re.M | re.S)[0]
    assert "NRT_incref" not in body, "Numba counts references in spite of _nrt=False"
    assert "call " not in body, "Numba ignores forceinline"
    assert "cfunc." not in code, "Numba ignores no_cfunc_wrapper"
    (helper,) = first.inspect_llvm().values()
    assert "cpython" not in helper.replace("cpython.", ""), "Numba ignores no_cpython_wrapper"


def test_numba_still_passes_tuples_to_code_that_is_kept_apart():
    call = apart.caller_for(np.zeros(1), 0.0)

    def weighted(parked, arguments):
        (weights, offset), (values, factor) = parked[0], arguments
        return offset + factor * weights[1] * values[2]

    @numba.njit
    def park_and_call(words, address, data, values):
        apart.park(words, 0, bare(data))
        return call(words, 0, address, (bare(values), 2.0))

    data, words = (np.array([1.0, 3.0]), 7), np.zeros(apart.PARKING_WORDS, np.int64)
    address = apart.address_of(weighted, data, np.zeros(1), 0.0)
    assert park_and_call(words, address, data, np.arange(10.0)) == 19, "Numba's cfunc lays out its arguments anew"


def test_numba_still_caches_where_we_say():
    assert grow.stats.cache_path.startswith(str(cache_folder())), "Numba ignores config.CACHE_DIR"
