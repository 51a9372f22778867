"""Every command as a process of its own. CI also runs this on the newest Python, with the newest libraries."""

import os
import subprocess
import sys

import ensemble_plg as plg

from ..helpers import ROOT, without_progress


def command(line, module="ensemble_plg"):
    result = subprocess.run([sys.executable, "-m", module, *line.split()], capture_output=True, text=True)
    assert (result.returncode, without_progress(result.stderr)) == (0, "")
    return result.stdout


def test_a_session_at_the_shell(here):
    printed = command("--seeds 50 --shapes disk --quiet", "ensemble_plg.run")
    readme = [line.split() for line in (ROOT / "README.md").read_text(encoding="utf-8").splitlines()]
    assert printed.splitlines()[2].split() in readme
    assert command("table ensemble.nc") in printed
    command("run --seeds 3 --shapes star --quiet -o stars.nc")
    assert "53 members" in command("merge ensemble.nc stars.nc -o both.nc")
    assert "alpha of star less alpha of disk: 0.08" in command("compare both.nc star disk")
    assert len(command("plot ensemble.nc stars.nc").split()) == len(os.listdir("figures")) >= 5
    assert command("draw both.nc --shape star --objects 100") == "packing.png\n"
    assert plg.load("both.nc").sizes["shape"] == 2
