import os
import shutil

import pytest

import ensemble_plg as plg
from ensemble_plg.dataset import netcdf
from ensemble_plg.dataset.journal import read_journal

from ..helpers import ROOT, assert_same_members, members_in

DISKS = {"shapes": "disk", "seeds": 8, "objects": 300, "jobs": 1}


def run_without_finishing(monkeypatch, **request):
    def fail(*given):
        raise plg.RunError("no room")

    with monkeypatch.context() as patch, pytest.raises(plg.RunError):
        patch.setattr(netcdf, "write", fail)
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
    with pytest.warns(plg.EnsembleWarning, match="is replacing"):
        assert_same_members("e.nc", small_file)
    expected = plg.simulate(**DISKS)
    monkeypatch.setattr("ensemble_plg.workers.members.Task.__call__", pytest.fail)
    assert_same_members(plg.simulate(**DISKS, output="e.nc", overwrite=True), expected)


def test_someone_elses_journal_is_left_alone(here):
    (here / "e.nc.journal").write_text("Dear diary")
    with pytest.raises(plg.InputError, match="is not a journal"):
        plg.simulate(**DISKS, output="e.nc")
    assert (here / "e.nc.journal").read_text() == "Dear diary"
