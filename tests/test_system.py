"""Threads, pools, odd disks and other systems."""

import errno
import fcntl
import mmap
import os
import shutil
import time
import types
from pathlib import Path

import netCDF4
import pytest
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.dataset import netcdf
from ensemble_plg.host import locks, system

from .helpers import assert_same_members, members_in, python

DISKS = {"shapes": "disk", "objects": 300, "jobs": 1, "output": "e.nc"}


def refusing(code):
    def refuse(*given, **named):
        raise OSError(code, os.strerror(code))

    return refuse


def test_threads_load_and_simulate_at_once(here, small_file):
    code = f"""
from concurrent.futures import ThreadPoolExecutor
import ensemble_plg as plg
def work(k):
    if k % 5:
        return float(plg.load({str(small_file)!r})["phi"].sum())
    return float(plg.simulate("disk", seeds=3, objects=300, jobs=1, output=f"{{k}}.nc")["phi"].sum())
with ThreadPoolExecutor(8) as pool:
    print(len(set(pool.map(work, range(60)))))
"""
    assert python(code) == "2\n"


def test_inside_a_pool_it_runs_as_one_job(here):
    code = """
import multiprocessing, ensemble_plg as plg
def work(jobs):
    return float(plg.simulate("disk", seeds=3, objects=300, jobs=jobs, output=f"{jobs}.nc")["phi"].sum())
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(*set(pool.map(work, [None, 2])))
"""
    assert float(python(code)) == plg.simulate(**DISKS, seeds=3)["phi"].sum()


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_disk_without_locks(here, monkeypatch, code):
    monkeypatch.setattr(fcntl, "flock", refusing(code))
    plg.simulate(**DISKS, seeds=2)
    assert os.listdir() == ["e.nc"]
    with locks.output_lock(Path("e.nc")), pytest.raises(plg.InputError, match="another run is writing"):
        plg.simulate(**DISKS, seeds=3)
    (here / "e.nc.lock").write_text("4242\nanother-node\n")
    with pytest.raises(plg.InputError, match="If that run was killed, remove e.nc.lock"):
        plg.simulate(**DISKS, seeds=3)


@pytest.mark.parametrize("age", [0, 1000])
def test_the_cache_outlasts_a_lock_left_on_another_node(here, monkeypatch, age):
    monkeypatch.setattr(fcntl, "flock", refusing(errno.ENOSYS))
    (left := here / "part.lock").write_text("4242\nanother-node\n")
    os.utime(left, (time.time() - age,) * 2)
    with locks.turn_at(left, 100, wait=False) as is_our_turn:
        assert is_our_turn == bool(age)
    with locks.turn_at(left, 0.1, wait=True) as is_our_turn:
        assert is_our_turn


def test_a_disk_without_permissions_flushing_or_mapping(here, monkeypatch):
    expected, anonymous = plg.simulate(**DISKS | {"output": None}, seeds=3), mmap.mmap
    for name, code in [("chmod", errno.EPERM), ("fchmod", errno.EPERM), ("fsync", errno.EINVAL)]:
        monkeypatch.setattr(os, name, refusing(code))
    monkeypatch.setattr(
        mmap,
        "mmap",
        lambda file, *rest, **named: (anonymous if file < 0 else refusing(errno.ENODEV))(file, *rest, **named),
    )
    plg.simulate(**DISKS, seeds=2)
    plg.simulate(**DISKS, seeds=3)
    assert_same_members("e.nc", expected)


def test_a_failed_write_gives_its_own_cause(here, monkeypatch):
    def in_use(draft, path):
        raise PermissionError(errno.EACCES, "Access is denied", str(draft), None, str(path))

    monkeypatch.setattr(Path, "replace", in_use)
    with pytest.raises(plg.RunError, match="Access is denied; close any program that has it open"):
        plg.simulate(**DISKS, seeds=2)
    assert members_in("e.nc") == 2


def test_a_folder_name_that_is_not_utf_8(here, monkeypatch, capsysbinary):
    (folder := here / os.fsdecode(b"donn\xe9es")).mkdir()
    assert main(["run", "--shapes", "disk", "--seeds", "2", "--objects", "1000", "-o", str(folder / "e.nc")]) == 0
    assert b"donn\xe9es/e.nc" in capsysbinary.readouterr().out
    monkeypatch.chdir(folder)
    assert main(["merge", "e.nc", "-o", str(folder / "m.nc")]) == 0 and members_in("m.nc") == 2
    assert b"donn\xe9es/m.nc" in capsysbinary.readouterr().out
    shutil.copytree(Path(plg.__file__).parent, folder / "ensemble_plg")
    code = """
from ensemble_plg.engine.instant import driver
from ensemble_plg.engine.machine import cache
print(cache.cache_folder().is_dir(), ascii(cache.__file__))
"""
    assert python(code, NUMBA_CACHE_DIR=str(folder)).startswith(f"True {ascii(str(folder))[:-1]}")


@pytest.mark.parametrize(("folder", "name"), [("Données 結果", "e.nc"), ("plain", "é.nc")])
def test_on_windows_the_netcdf_library_gets_no_name_that_it_would_garble(here, monkeypatch, folder, name):
    options = DISKS | {"shapes": ["disk", "cross"], "keep_objects": 1}
    expected = plg.simulate(**options, seeds=3)

    def as_on_windows(path, *rest, **named):
        assert "memory" in named or os.path.abspath(path).isascii()
        return netCDF4.Dataset(path, *rest, **named)

    (here / folder).mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr(system, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setattr(netcdf, "netCDF4", types.SimpleNamespace(Dataset=as_on_windows))
    for seeds in (2, 3):
        plg.simulate(**options | {"output": name}, seeds=seeds)
    assert os.listdir() == [name]
    assert_same_members(name, expected)
    assert_same_members(xr.load_dataset(name), xr.load_dataset(here / "e.nc"))


@pytest.mark.parametrize("disk_can", [True, False])
def test_on_macos_the_drive_is_told_to_empty_its_cache(here, monkeypatch, disk_can):
    calls = []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", (lambda _, command: calls.append(command)) if disk_can else refusing(45))
    monkeypatch.setattr(os, "fsync", lambda _: calls.append("fsync"))
    with open("journal", "wb") as file:
        system.sync(file.fileno())
    assert calls == [51 if disk_can else "fsync"]


def test_without_the_names_that_windows_lacks(here):
    """Libraries choose their own ways by the system's name, so only this package is denied them."""
    (here / "sitecustomize.py").write_text("""
import builtins, types
MISSING = {
    "os": "getuid fork register_at_fork killpg sched_getaffinity fchmod",
    "signal": "pthread_sigmask SIG_BLOCK SIG_SETMASK SIGKILL SIGHUP",
    "mmap": "MAP_PRIVATE MAP_ANONYMOUS MADV_HUGEPAGE PROT_READ",
}
def as_on_windows(name, scope=None, *rest, usual=builtins.__import__, **named):
    if not (scope or {}).get("__name__", "").startswith("ensemble_plg"):
        return usual(name, scope, *rest, **named)
    if name in ("resource", "fcntl", "pwd"):
        raise ModuleNotFoundError(name)
    module = usual(name, scope, *rest, **named)
    kept = {key: value for key, value in vars(module).items() if key not in MISSING.get(name, "").split()}
    return types.SimpleNamespace(**kept) if name in MISSING else module
builtins.__import__ = as_on_windows
""")
    code = """
import ensemble_plg as plg
from ensemble_plg.host import system
from ensemble_plg.cli import main
assert not hasattr(system.signal, "pthread_sigmask") and system.is_ours(None)
for seeds in "23":
    assert main(["run", "--shapes", "disk", "--seeds", seeds, "--objects", "300", "-j", "1", "-o", "w.nc"]) == 0
assert len(plg.packing_from(plg.load("w.nc"))) == 300
"""
    python(code, PYTHONPATH=str(here))
    assert_same_members("w.nc", plg.simulate(**DISKS, seeds=3))
