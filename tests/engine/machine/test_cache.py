import os
import shutil
import subprocess
import sys

import numba

import ensemble_plg as plg
from ensemble_plg.engine.instant.loop import grow
from ensemble_plg.engine.machine import apart, cache
from ensemble_plg.engine.plane.walls.fitting import fit_to_walls

from ...helpers import ROOT, python


def test_a_new_process_compiles_nothing():
    plg.pack("cross", 3, 10)
    code = """
import ensemble_plg as plg
from numba.core import event
with event.install_recorder("numba:compile") as recorder:
    plg.pack("disk", objects=5000)
print(len(recorder.buffer))
"""
    assert python(code) == "0\n"


def test_walls_are_compiled_once_for_all_shapes():
    def versions():
        return len(grow.signatures), len(fit_to_walls.signatures), apart._compiled.cache_info().currsize

    shapes = ["cross", "ellipse", plg.Mixture(["disk", "square"])]
    for shape in shapes:
        plg.pack(shape, objects=3000)
    plg.pack("disk", objects=3000, region="disk")
    before = versions()
    for shape in shapes:
        plg.pack(shape, objects=3000, region=[(0, 0), (3, 0), (1, 2)])
    assert versions() == before and all(before)


def test_one_process_at_a_time_fills_a_cold_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    code = """
import pathlib, sys, time
from ensemble_plg.engine.machine.cache import compile_once
def part():
    if not (cache := pathlib.Path(sys.argv[1])).exists():
        print("compiled")
        time.sleep(1)
        cache.touch()
compile_once("trial", {"part": part})
"""
    command = [sys.executable, "-c", code, tmp_path / "code"]
    runs = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(3)]
    assert sorted(run.communicate()[0] for run in runs) == ["", "", "compiled\n"]


def test_the_cache_moves_on_from_places_it_cannot_write(tmp_path, monkeypatch):
    (blocked := tmp_path / "a file").touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(blocked))
    monkeypatch.setenv("XDG_CACHE_HOME", str(blocked))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert cache.cache_folder.__wrapped__().is_relative_to(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(blocked))
    assert cache.cache_folder.__wrapped__() is None


def test_a_damaged_or_full_cache_is_no_error(tmp_path):
    (script := tmp_path / "trial.py").write_text("""
import pickle, sys
from ensemble_plg.engine.machine.cache import compile_once
from ensemble_plg.engine.machine.compiler import kernel
if "full" in sys.argv:
    pickle.dump = lambda *given, **named: open("/dev/full", "wb", 0).write(b".")
twice = kernel(lambda x: 2 * x)
compile_once("trial", {"part": lambda: twice(1)})
print(twice(4))
""")

    def run(*words):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, script, *words], env=environment, text=True)

    assert run("full") == run() == "8\n"
    for suffix in ("nbc", "nbi"):
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(b"")
        assert run() == "8\n" and path.stat().st_size


def test_an_edit_to_a_constant_of_the_model_gets_another_cache(tmp_path):
    shutil.copytree(ROOT / "ensemble_plg", tmp_path / "ensemble_plg", ignore=shutil.ignore_patterns("__pycache__"))
    code = f"""
import sys
sys.path.insert(0, {str(tmp_path)!r})
from ensemble_plg.engine.machine.cache import cache_folder
print(cache_folder())
"""
    before = python(code, NUMBA_CACHE_DIR=str(tmp_path))
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)) == before
    model = tmp_path / "ensemble_plg" / "model" / "__init__.py"
    model.write_text(model.read_text("utf-8").replace("CAP = 0.5", "CAP = 0.45"), "utf-8")
    assert python(code, NUMBA_CACHE_DIR=str(tmp_path)) != before
