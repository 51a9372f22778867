import netCDF4
import pytest

import ensemble_plg as plg

from ..helpers import assert_same_members
from ..reference import DART


def run(output, shapes="disk", seeds=3, objects=200, **options):
    return plg.simulate(shapes, 2, seeds, objects, jobs=1, output=output, **options)


def test_a_member_present_twice_counts_once(here):
    run("a.nc", seeds=[0, 1, 2]), run("b.nc", ["disk", "cross"], seeds=[2, 3]), run("c.nc", "cross", seeds=[0, 1])
    plg.merge(["a.nc", "b.nc", "c.nc", "a.nc"], "all.nc")
    assert_same_members("all.nc", run(None, ["cross", "disk"], 4))
    assert len(plg.load("all.nc").attrs["history"].splitlines()) == 3


def test_members_that_disagree_are_named(here):
    run("a.nc", "cross"), run("b.nc"), run("c.nc")
    with netCDF4.Dataset("c.nc", "a") as file:
        file["phi"][0, 0, 1, 30] *= 1 + 1e-15
    with pytest.raises(plg.InputError, match="b.nc and c.nc .* disk, seed 1, disagree in phi"):
        plg.merge(["a.nc", "b.nc", "c.nc"], "all.nc")
    assert not (here / "all.nc").exists()


def test_runs_with_other_parameters_or_outlines_are_named(here):
    run("a.nc", {"dart": DART}), run("b.nc", objects=300), run("c.nc", {"dart": DART * [1, 2]}, seeds=[7])
    with pytest.raises(plg.InputError, match="objects is 200 in a.nc and 300 in b.nc"):
        plg.merge(["a.nc", "b.nc"])
    with pytest.raises(plg.InputError, match="a.nc and c.nc .* two different outlines"):
        plg.merge(["a.nc", "c.nc"])


def test_the_output_is_replaced_only_if_nothing_is_lost_or_it_is_asked_for(here):
    run("a.nc"), run("b.nc", first_seed=3)
    with pytest.raises(plg.InputError, match="a.nc exists"):
        plg.merge(["b.nc"], "a.nc")
    assert plg.merge(["a.nc", "b.nc"], "a.nc").sizes["seed"] == 6
    plg.merge(["b.nc"], "a.nc", overwrite=True)
    assert_same_members("a.nc", "b.nc")
