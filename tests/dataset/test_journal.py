import os
import re
import shutil
import warnings

import numpy as np
import pytest

import ensemble_plg as plg
from ensemble_plg.dataset import files, netcdf, store
from ensemble_plg.dataset.journal import read_journal
from ensemble_plg.workers.members import Task

from ..helpers import ROOT, assert_same_members, members_in
from ..reference import DART

DISKS = {"shapes": "disk", "seeds": 8, "objects": 300, "jobs": 1}


def run_without_finishing(monkeypatch, heard=None, **request):
    def fail(*given):
        if heard is not None:
            heard.append(given)
        raise plg.RunError("no room")

    with monkeypatch.context() as patch, pytest.raises(plg.RunError):
        patch.setattr(netcdf, "write", fail)
        patch.setattr(store, "_SECONDS_BETWEEN_REFRESHES", 1e9)
        plg.simulate(**request)


def test_a_journal_torn_anywhere_keeps_its_whole_records(here):
    whole = (ROOT / "tests" / "data" / "format_1_unfinished.nc.journal").read_bytes()
    counts = []
    for length in [*range(0, len(whole), 4999), len(whole)]:
        for tail in (b"", bytes(len(whole) - length)):  # a power cut can leave zeros
            (here / "j").write_bytes(whole[:length] + tail)
            collection, sound = read_journal(here / "j")
            counts.append(len(collection or ()))
            assert whole[:sound] == (whole[:length] + tail)[:sound]
    assert (counts[0], counts[-1]) == (0, 9) and set(counts) == {0, 3, 6, 9}


def test_a_run_goes_on_after_a_torn_record(here, monkeypatch):
    run_without_finishing(monkeypatch, **DISKS, output="e.nc")
    os.truncate("e.nc.journal", os.path.getsize("e.nc.journal") - 10)
    assert members_in("e.nc") == 6
    run_without_finishing(monkeypatch, **DISKS, output="e.nc")
    assert members_in("e.nc") == 8
    assert_same_members(plg.simulate(**DISKS, output="e.nc"), plg.simulate(**DISKS))
    assert os.listdir(here) == ["e.nc"]


def test_an_overwrite_that_was_cut_short_keeps_the_old_file_and_goes_on(here, small_file, monkeypatch):
    shutil.copy(small_file, "e.nc")
    run_without_finishing(monkeypatch, **DISKS, output="e.nc", overwrite=True)
    with pytest.warns(plg.EnsembleWarning, match="is replacing it"):
        assert_same_members("e.nc", small_file)
    expected = plg.simulate(**DISKS)
    monkeypatch.setattr("ensemble_plg.workers.members.Task.__call__", pytest.fail)
    assert_same_members(plg.simulate(**DISKS, output="e.nc", overwrite=True), expected)


def test_someone_elses_journal_is_left_alone(here):
    (here / "e.nc.journal").write_text("Dear diary")
    with pytest.raises(plg.InputError, match="is not a journal"):
        plg.simulate(**DISKS, output="e.nc")
    assert (here / "e.nc.journal").read_text() == "Dear diary"


def test_a_flipped_bit_costs_one_record_at_most_and_never_in_silence(here):
    whole = (ROOT / "tests" / "data" / "format_1_unfinished.nc.journal").read_bytes()
    (here / "j").write_bytes(whole)
    expected = read_journal(here / "j").collection
    starts = [found.start() for found in re.finditer(b"PLGJ", whole)]
    rng = np.random.default_rng(0)
    # Marks, lengths and the archives' own lists of entries are where flips do odd things.
    places = [start + k for start in starts for k in range(14)] + rng.integers(len(whole), size=100).tolist()
    places += [end - k for end in (starts[1], len(whole)) for k in range(1, 600, 3)]
    counts = set()
    for place in places:
        flipped = bytearray(whole)
        flipped[place] ^= 1 << rng.integers(8)
        (here / "j").write_bytes(flipped)
        with warnings.catch_warnings(record=True, action="always") as heard:
            found = read_journal(here / "j").collection
        counts.add(len(found))
        assert any("is damaged" in str(each.message) for each in heard) == (len(found) < 9), place
        for case in found.cases:
            assert found.kept[case].keys() == expected.kept[case].keys()
            for name in expected.variables:
                assert np.array_equal(found.rows(case, name).values, expected.rows(case, name).values)
    assert counts == {6, 9}


def test_a_run_packs_again_only_what_the_damage_cost(here, monkeypatch):
    run_without_finishing(monkeypatch, **DISKS, output="e.nc")
    damaged = bytearray((here / "e.nc.journal").read_bytes())
    damaged[2000] ^= 4
    (here / "e.nc.journal").write_bytes(damaged)
    assert members_in("e.nc") == 6
    with pytest.warns(plg.EnsembleWarning, match="is damaged: 6 members"):
        assert_same_members(plg.simulate(**DISKS, output="e.nc"), plg.simulate(**DISKS))


def test_a_merge_keeps_a_journal_that_it_cannot_take_in(here, small_file, monkeypatch):
    shutil.copy(small_file, "e.nc")
    run_without_finishing(monkeypatch, **DISKS, output="e.nc", overwrite=True)
    with pytest.warns(plg.EnsembleWarning), pytest.raises(plg.InputError, match="e.nc.journal holds members that"):
        plg.merge([small_file, "e.nc"], "e.nc")
    assert len(read_journal(here / "e.nc.journal").collection) == 8


def test_a_stopped_runs_file_says_so_without_its_journal(here, monkeypatch):
    request, call = DISKS | {"objects": 1000, "output": "e.nc", "command": "the run"}, Task.__call__
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Task, "__call__", lambda task, *rest: call(task, *rest) if task.seeds[0] < 4 else 1 / 0)
        plg.simulate(**request)
    shutil.copy("e.nc", "copy.nc")
    with pytest.warns(plg.EnsembleWarning, match="lacks members: the run `the run` has not finished"):
        assert "has not finished" in plg.format_table(plg.load("copy.nc"))
        assert plg.merge(["copy.nc"]).attrs["unfinished"] == "the run"
    assert "unfinished" not in plg.simulate(**request).attrs and "unfinished" not in plg.load("e.nc").attrs
    with pytest.warns(plg.EnsembleWarning):
        assert "unfinished" not in plg.merge(["copy.nc", "e.nc"]).attrs
    plg.simulate(**request | {"seeds": 4, "output": "copy.nc"})  # it has nothing to add
    assert "unfinished" not in plg.load("copy.nc").attrs


def test_a_failed_save_is_not_repeated_and_a_journal_is_read_once(here, monkeypatch):
    request, writes, reads = DISKS | {"shapes": {"dart": DART}, "output": "e.nc"}, [], []
    run_without_finishing(monkeypatch, **request, heard=writes)
    monkeypatch.setattr(files, "read_journal", lambda path: reads.append(path) or read_journal(path))
    plg.simulate(**request | {"shapes": "dart"})
    assert (len(writes), len(reads)) == (1, 1)
