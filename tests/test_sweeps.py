"""Runs over the model's parameters, and holding runs against each other."""

import json

import numpy as np
import pytest
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.cli import main

from .helpers import assert_same_members

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")

RUN = {"shapes": ["disk", "star"], "seeds": 3, "objects": 1000, "jobs": 1, "measure": {"last": lambda p: p.r[-1]}}
SWEEP = {"seed_rate": [10, 0], "initial": [2, None, 0]}


def test_each_point_is_its_single_run(here):
    ds = plg.simulate(**RUN, sweep=SWEEP, output="sweep")
    assert ds["phi"].dims[:2] == ("initial", "seed_rate")
    assert ds["seed_rate"].values.tolist() == [0, 10] and ds["initial"].values.tolist() == [-1, 0, 2]
    assert_same_members(ds, plg.simulate(**RUN | {"jobs": 2}, sweep=SWEEP))
    fits = plg.exponents(ds)
    for rate in (0, 10):
        for initial in (-1, 0, 2):
            single = plg.simulate(**RUN, seed_rate=rate or None, initial=None if initial < 0 else initial)
            assert_same_members(f"sweep/initial={initial},seed_rate={rate}.nc", single)
            point = {"seed_rate": rate, "initial": initial, "drop": True}
            xr.testing.assert_equal(ds["last"].sel(**point), single["last"])
            xr.testing.assert_equal(fits.sel(**point), plg.exponents(single))
    assert np.array_equal(
        plg.packing_from(ds.sel(seed_rate=10, initial=2), "star").r, plg.pack("star", seed_rate=10, initial=2).r
    )


def test_it_extends_and_shards(here):
    whole = plg.simulate(**RUN, sweep=SWEEP)
    plg.simulate(**RUN | {"seeds": 1}, sweep={"seed_rate": [10], "initial": [0, 2]}, output="grown")
    holed = plg.simulate(**RUN, sweep={"seed_rate": [0], "initial": [None]}, output="grown")
    assert plg.exponents(holed)["seeds"].sel(shape="disk", aspect=1).values.tolist() == [[3, 0], [0, 1], [0, 1]]
    assert_same_members(plg.simulate(**RUN, sweep=SWEEP, output="grown"), whole)
    for shard in (1, 2):
        plg.simulate(**RUN, sweep=SWEEP, shard=(shard, 2), output=f"part_{shard}")
    assert_same_members(plg.merge(["part_1", "part_2"], "joined"), whole)
    assert_same_members("joined", whole)


def test_words_and_regions_are_swept_too():
    ds = plg.simulate(**RUN, sweep={"region": ["square", None, "disk"], "orientation": ["aligned", "random"]})
    assert ds["region"].values.tolist() == ["disk", "none", "square"]
    single = plg.simulate(**RUN, region="square", orientation="aligned")
    xr.testing.assert_equal(
        plg.exponents(ds).sel(region="square", orientation="aligned", drop=True), plg.exponents(single)
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sweep": {"seed_rate": [1, -5]}}, r"the point seed_rate=-5 cannot be run \(seed_rate: must lie"),
        ({"sweep": {"seed_rate": [1, 0]}, "growth_power": 2}, "the point seed_rate=0 .*needs a seed rate"),
        ({"sweep": {"initial_size": [0.1, 0.6]}}, "the point initial_size=0.6 .*its own periodic image"),
        ({"sweep": {"seed_rate": [1]}, "seed_rate": 2}, "seed_rate is given twice"),
        ({"sweep": {"objects": [10]}}, "not one of the model's parameters"),
        ({"sweep": {"initial": 3}}, "needs a list of values"),
        ({"sweep": {"initial": []}}, "needs a list of values"),
    ],
)
def test_a_bad_point_is_refused_before_any_work(here, options, cause):
    with pytest.raises(plg.InputError, match=cause):
        plg.simulate(**RUN, output="sweep", **options)
    assert not list(here.iterdir())


def test_a_folder_holds_one_sweep(here):
    plg.simulate(**RUN, sweep={"initial": [1]}, output="sweep")
    with pytest.raises(plg.InputError, match="holds a sweep over initial"):
        plg.simulate(**RUN, sweep={"seed_rate": [1]}, output="sweep")
    with pytest.raises(plg.InputError, match="objects is 1000 there and 500 in this run"):
        plg.simulate(**RUN | {"objects": 500}, sweep={"initial": [2]}, output="sweep")
    plg.simulate(**RUN, sweep={"seed_rate": [1]}, output="sweep", overwrite=True)
    assert [path.name for path in (here / "sweep").iterdir()] == ["seed_rate=1.nc"]


def test_an_instant_run_beside_others_leaves_the_seed_rate_a_number(here):
    plg.simulate(**RUN, sweep={"seed_rate": [0, 5]}, output="sweep")
    both = plg.load(["sweep/seed_rate=0.nc", "sweep/seed_rate=5.nc"])
    assert both["seed_rate"].values.tolist() == [0, 5] and both["run"].values.tolist() == [
        "seed_rate=none",
        "seed_rate=5",
    ]
    assert plg.plot_against(both, "seed_rate").containers[0].lines[0].get_xdata().tolist() == [0, 5]


def test_the_commands(here, capsys):
    (here / "mine.py").write_text("def last(packing):\n    return packing.r[-1]\n")
    assert (
        main(
            "run --shapes disk star --objects 5000 --seeds 3 -j 1 --sweep seed-rate=0,1 --measure mine.py:last".split()
        )
        == 0
    )
    ds = plg.load("ensemble")
    xr.testing.assert_equal(ds["last"], plg.simulate(**RUN | {"objects": 5000}, sweep={"seed_rate": [0, 1]})["last"])
    capsys.readouterr()
    assert main("table ensemble --format json --columns seed_rate,alpha shape".split()) == 0
    alpha = plg.exponents(ds)["alpha"].sel(aspect=1)
    assert json.loads(capsys.readouterr().out)[1] == {"seed_rate": 1, "alpha": alpha[1, 0], "shape": "disk"}
    assert main("table ensemble --columns alpha_paper shape".split()) == 0
    assert capsys.readouterr().out.splitlines()[2].split() == ["2.564(1)", "disk"]
    assert main("table ensemble --columns alfa".split()) == 2 and "choose among shape" in capsys.readouterr().err
    assert main("plot ensemble --against solidity".split()) == 0
    made = {path.stem for path in (here / "figures").iterdir()}
    assert {"alpha_against_seed_rate", "alpha_against_solidity", "last_against_seed_rate", "measure_last"} <= made


def test_two_files_are_compared_in_the_cases_that_both_have(here, capsys):
    first = plg.simulate(["disk", "rectangle"], [1, 2], 4, 1000, jobs=1, output="a.nc")
    second = plg.simulate(["rectangle", "star"], [2, 3], 3, 1000, jobs=1, output="b.nc", initial=0)
    case = {"shape": "rectangle", "aspect": 2}
    assert plg.compare(first, second)["t"].item() == plg.compare(first.sel(case), second.sel(case))["t"]
    assert main(["compare", "a.nc", "b.nc"]) == 0
    assert capsys.readouterr().out.startswith("alpha of rectangle (aspect 2) in a.nc less that in b.nc: ")
    assert main(["compare", "a.nc", "a.nc"]) == 2 and "share packings" in capsys.readouterr().err
    plg.simulate("cross", 3, 2, 1000, jobs=1, output="c.nc")
    assert main(["compare", "a.nc", "c.nc"]) == 2 and "no case in common" in capsys.readouterr().err


def test_what_is_drawn_against_a_parameter_or_a_shape():
    ds = plg.simulate(**RUN, sweep={"initial": [0, 2, 4]})
    for y, (values, errors) in {
        "beta": plg.exponents(ds)[["beta", "beta_err"]].values(),
        "last": plg.average(ds, "last")[["value", "err"]].values(),
    }.items():
        points, _, (bars,) = plg.plot_against(ds, "initial", y).containers[1].lines
        assert points.get_xydata().T.tolist() == [[0, 2, 4], values.sel(shape="star", aspect=1).values.tolist()]
        assert np.ptp(np.array(bars.get_segments())[..., 1], axis=1) == pytest.approx(2 * errors[:, 1, 0].values)
    own = xr.DataArray([8, 0], {"shape": ["star", "disk"]}, name="corners")
    ax = plg.plot_against(ds.sel(initial=4), own)
    assert [each.lines[0].get_xdata().tolist() for each in ax.containers] == [[0, 8]] and ax.get_xlabel() == "corners"
    assert ax.get_legend() is None
