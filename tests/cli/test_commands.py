import json
import os
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image, ImageSequence

import ensemble_plg as plg
from ensemble_plg.cli import main

from ..helpers import ROOT, started, without_progress


def test_the_main_job_takes_what_people_type(here):
    (here / "mes données").mkdir()
    words = "--shapes Six-Spoke disc --shapes disk --aspects 1,3 3 --seeds 2e0 --objects 1_000 --first-seed 5".split()
    with started(
        *words, "-o", "~/mes données/é 1.nc", module="ensemble_plg.run", env=os.environ | home_at(here)
    ) as run:
        printed, errors = run.communicate()
    (warning,) = without_progress(errors).splitlines()
    assert run.returncode == 0 and "too short for a limit" in warning
    ds = plg.load(path := here / "mes données" / "é 1.nc")
    assert printed.startswith(plg.format_table(ds)) and f"Saved in {path}" in printed
    assert plg.exponents(ds)["seeds"].values.tolist() == [[2, 0], [2, 2]] and ds["seed"].values.tolist() == [5, 6]
    assert ds.attrs["command"].startswith("ensemble-plg run --shapes Six-Spoke")
    assert "tabular" in subprocess.check_output(shlex.split(printed.splitlines()[-1]), text=True)


def home_at(folder):
    return {"HOME": str(folder), "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run --shapes rectangel", "--shapes: unknown shape 'rectangel'; did you mean 'rectangle'?"),
        ("run --shapes spokes_7", "--shapes: spokes come in even numbers"),
        ("run --aspects 0.5", "--aspects: an aspect is the long side over the short"),
        ("run --aspects -1e2", "--aspects: an aspect is"),
        ("run --aspects wide", "--aspects: 'wide' is not a number"),
        ("run --aspects nan", "--aspects: nan is not a finite number"),
        ("run --seeds 0", "--seeds: must be at least 1"),
        ("run --seeds 2.5", "--seeds: 2.5 is not a whole number"),
        ("run --seeds 1e9", "--seeds: the results of 13,000,000,000 members need about"),
        ("run --objects 1e12", "--objects: one packing of 1,000,000,000,000 objects needs about"),
        ("run --objects 1e6 --seeds 1e4 --keep-objects 1e4", "--keep-objects: the kept objects"),
        ("run --jobs 0", "--jobs: must be at least 1"),
        ("run --shard 4/3", "--shard: in I/N, I runs from 1 to N"),
        ("run --precision 0", "--precision: must be above 0"),
        ("run --max-seeds 9", "--max-seeds: goes with --precision"),
        ("run --orientation sideways", "--orientation: 'sideways' is not one of"),
        ("run --initial 100", "--initial: 100 starting objects"),
        ("run --outline gone.csv", "--outline: gone.csv: cannot be read"),
        ("run --centre 1,2", "--centre: needs one X,Y for each outline"),
        ("run -o nowhere/e.nc", "--output: the folder nowhere does not exist"),
        ("run -o .", "--output: . is a folder"),
        ("run -o s.nc/e.nc", "--output: cannot write"),
        ("run -o s.nc", "--output: s.nc holds other packings (objects is 3000 there and 100000"),
        ("run --sedes 3", "unrecognized arguments"),
        ("table gone.nc", "gone.nc does not exist"),
        ("table s.nc --fit-range 100 1e6", "--fit-range: needs packings of at least 1,000,000"),
        ("table s.nc --confidence 95", "--confidence: is a probability"),
        ("table s.nc --method guess", "--method: 'guess' is not one of"),
        ("compare s.nc star disk", "no such case was run; the file has disk, square"),
        ("plot s.nc -o s.nc", "--output: cannot make the folder"),
        ("draw disk --time 1", "--time: needs a seed rate"),
        ("draw disk --seed-rate 1 --time -1", "--time: must lie from 0"),
        ("run --method paper", "--method: 'paper' is not one of"),
        ("draw", "give one shape"),
        ("draw s.nc", "--shape: several cases fit"),
        ("draw s.nc --shape disk --seed 77", "--seed: 77 was not run"),
        ("draw disk --aspect 2", "--aspect: disk has no aspect"),
        ("draw disk -o s.nc", "--output: s.nc should end in .png"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(here, small_file, capsys, line, message):
    shutil.copy(small_file, "s.nc")
    assert main(line.split()) == 2
    printed, errors = capsys.readouterr()
    assert not printed and errors.count("\n") == 1 and message in errors
    assert os.listdir() == ["s.nc"]


def test_table_compare_and_merge(here, small_file, capsys):
    assert main(["merge", str(small_file), "-o", "m.nc"]) == 0 and "30 members" in capsys.readouterr().out
    assert main(["table", "m.nc", "--format", "json", "--method", "least-squares", "--fit-range", "1e2,1e3"]) == 0
    row = json.loads(capsys.readouterr().out)[0]
    assert (row["shape"], row["method"], row["fit_start"], row["fit_end"]) == ("disk", "least_squares", 100, 1000)
    assert main(["compare", "m.nc", "cross:3", "square"]) == 0
    assert "alpha of cross (aspect 3) less alpha of square: 0.0" in capsys.readouterr().out


def test_plot_and_draw(here, small_file):
    assert main(["plot", str(small_file), "-o", "a/b", "--format", "svg"]) == 0
    assert sorted(os.listdir("a/b")) == [
        f"{name}.svg"
        for name in ("alpha", "insertion", "local_slopes", "phi", "phi_compensated", "sizes", "sizes_compensated")
    ]
    assert main(["draw", str(small_file), "--shape", "square", "--seed", "1", "--objects", "200", "-o", "1.png"]) == 0
    assert main(["draw", "square", "--seed", "1", "--objects", "200", "-o", "2.png"]) == 0
    assert (here / "1.png").read_bytes() == (here / "2.png").read_bytes()


def test_an_outline_with_a_centre_and_a_run_too_short_for_a_table(here, capsys):
    (here / "ell.csv").write_text("-1,-1\n5,-1\n5,0\n0,0\n0,5\n-1,5\n")
    assert main(["run", "--outline", "ell.csv", "--centre", "-0.5,-0.5", "--seeds", "1", "--objects", "30"]) == 0
    assert "no table: the fit of beta needs packings of at least 100 objects" in capsys.readouterr().err
    (here / "ell.csv").unlink()
    assert main(["draw", "ensemble.nc"]) == 0 and (here / "packing.png").exists()


@pytest.mark.slow
def test_an_install_from_git_runs_from_any_folder(here):
    subprocess.run([sys.executable, "-m", "venv", "env"], check=True)
    subprocess.run(["env/bin/pip", "install", "-q", f"git+{ROOT.as_uri()}"], check=True)
    printed = subprocess.check_output(["env/bin/ensemble-plg", "run", "--seeds", "2", "--objects", "1000"], text=True)
    assert "six_spoke" in printed


def test_growth_is_drawn_at_a_time_and_as_a_film(here, capsys):
    assert main("draw disk --seed-rate 1e4 --time 0.5 -o then.png".split()) == 0  # it needs over 1000 objects
    assert not capsys.readouterr().err
    assert main("draw disk --seed-rate 1e4 --time 0.5 --objects 50 -o then.png".split()) == 0
    assert "are not in this packing" in capsys.readouterr().err
    assert main("draw disk --seed-rate 1e3 --objects 40 -o film.gif".split()) == 0
    with Image.open("film.gif") as film:
        inked = [np.count_nonzero(np.asarray(frame.convert("L")) < 230) for frame in ImageSequence.Iterator(film)]
    assert len(inked) > 40 and inked[0] < inked[30] < inked[-1]
