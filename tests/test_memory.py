import logging
import tracemalloc

import pytest

import ensemble_plg as plg
from ensemble_plg.engine import footprint
from ensemble_plg.engine.machine import pages
from ensemble_plg.engine.packers import packer_for
from ensemble_plg.host import memory
from ensemble_plg.model import Model
from ensemble_plg.shapes import make_cases
from ensemble_plg.workers.dispatch import choose_workers
from ensemble_plg.workers.job import Job


@pytest.mark.parametrize(
    ("entry", "folder", "limit_file", "none", "used"),
    [
        ("0::/jobs/7", "jobs", "memory.max", "max", "anon"),
        ("4:cpu,memory:/jobs/7", "memory/jobs", "memory.limit_in_bytes", str(2**63), "total_rss"),
    ],
)
def test_the_limit_of_a_cgroup_above_counts(tmp_path, entry, folder, limit_file, none, used):
    (tmp_path / folder / "7").mkdir(parents=True)
    (tmp_path / "membership").write_text(f"1:pids:/\n{entry}\n")
    (tmp_path / folder / "7" / limit_file).write_text(none)
    (tmp_path / folder / limit_file).write_text("1000\n")
    (tmp_path / folder / "memory.stat").write_text(f"file 600\n{used} 300\nshmem 50\ntotal_shmem 50\n")
    assert min(memory.cgroup_headrooms(tmp_path / "membership", tmp_path)) == 650


def test_the_default_workers_are_lowered_to_fit(monkeypatch, caplog):
    monkeypatch.setattr(memory, "available_bytes", lambda: 6 * 2**30)
    monkeypatch.setattr("joblib.cpu_count", lambda: 16)
    job = Job(make_cases(), range(50), 10**7, Model())
    with caplog.at_level(logging.WARNING):
        assert choose_workers([job], None, isolate=True).count == 3
    assert "using 3 of 16 cores" in caplog.text
    with pytest.raises(plg.InputError, match="jobs: only 3 of these 8 workers"):
        choose_workers([job], 8, isolate=True)


def test_a_packing_that_cannot_fit_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 2**30)
    with pytest.raises(plg.InputError, match="objects: 10,000,000 objects need about"):
        plg.pack("disk", objects=1e7)


def test_members_that_were_not_run_take_no_room(here):
    plg.simulate(seeds=2, objects=100, jobs=1, output="e.nc")
    plg.simulate("disk", seeds=2000, objects=100, jobs=1, output="e.nc")
    tracemalloc.start()
    ds = plg.load("e.nc")
    plg.mean_phi(ds)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < ds.nbytes / 10
    assert (here / "e.nc").stat().st_size < ds.nbytes / 100


def test_the_members_that_a_file_has_already_count(here, monkeypatch):
    plg.simulate("disk", seeds=500, objects=100, jobs=1, output="e.nc")
    monkeypatch.setattr(footprint, "PROCESS_BYTES", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: 1_000_000)
    assert plg.simulate("star", seeds=2, objects=100, jobs=1).sizes["seed"] == 2
    with pytest.raises(plg.InputError, match="the results of 502 members"):
        plg.simulate("star", seeds=2, objects=100, jobs=1, output="e.nc")


def test_slurms_count_of_cores_is_honoured(monkeypatch):
    monkeypatch.setattr("joblib.cpu_count", lambda: 64)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "3")
    assert choose_workers([Job(make_cases(), range(50), 100, Model())], None, isolate=True).count == 3


@pytest.mark.parametrize("case", make_cases(["square", "sphere", "sphere_4", "sphere_5", "sphere_6"]), ids=str)
def test_a_packing_reserves_no_more_than_was_allowed_for(case, monkeypatch):
    """The system refuses a reservation that is too large, even if its pages would never be used."""
    packer, sizes = packer_for(case, Model()), []

    def refuse(size):
        sizes.append(size)
        raise MemoryError

    monkeypatch.setattr(pages, "private_pages", refuse)
    with pytest.raises(MemoryError):
        packer.pack(0, 10**8, False, print)
    assert sizes[0] < footprint.packing_bytes(case, Model(), 10**8, False)
