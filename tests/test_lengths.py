"""One packing serves every smaller n, and a stored run can be made longer."""

import os
import signal

import netCDF4
import numpy as np
import pytest
import xarray as xr

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.dataset.files import Saved

from .helpers import assert_same_members, started, wait_for

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")


def sorted_sizes(packing):
    packing.r.sort()
    return xr.DataArray(packing.r[[0, len(packing) // 2, -1]], {"q": [1.0, 2.0, 4.0]})


def last(packing):
    return packing.r[-1]


@pytest.fixture(scope="module")
def at_sizes():
    return plg.simulate(
        ["disk", "sphere"], seeds=3, objects=300, jobs=1, measure=[sorted_sizes, last], measure_at=[300, "3e1", 100]
    )


def test_a_measure_at_n_is_that_of_the_shorter_run(at_sizes):
    assert at_sizes["sorted_sizes"].dims[3:] == ("measured_at", "q")
    for n in at_sizes["measured_at"].values:
        shorter = plg.simulate(["disk", "sphere"], seeds=3, objects=n, jobs=1, measure=[sorted_sizes, last])
        for name in ("sorted_sizes", "last"):
            xr.testing.assert_equal(at_sizes[name].sel(measured_at=n, drop=True), shorter[name])


def test_each_n_gets_a_curve_and_the_collapse_scales_it(at_sizes):
    disks = at_sizes.sel(shape="disk")
    means = disks["sorted_sizes"].mean("seed").squeeze()
    ax, collapsed = plg.plot_measure(disks, "sorted_sizes"), plg.plot_collapse(disks, "sorted_sizes", -0.5, 2)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["n=30", "n=100", "n=300"]
    for n, plain, scaled in zip([30, 100, 300], ax.lines, collapsed.lines, strict=True):
        np.testing.assert_allclose(plain.get_ydata(), means.sel(measured_at=n))
        np.testing.assert_allclose(scaled.get_xydata(), plain.get_xydata() * [n**-0.5, n**2])
    assert plg.plot_measure(disks, "last").lines[0].get_xdata().tolist() == [30, 100, 300]
    against_n = plg.plot_against(disks, "measured_at", "last").lines[0]
    np.testing.assert_allclose(against_n.get_ydata(), disks["last"].mean("seed").squeeze())
    with pytest.raises(plg.InputError, match="needs a curve"):
        plg.plot_collapse(disks, "last", 1, 1)


def test_runs_with_unlike_sizes_are_each_drawn_at_their_own(here):
    for name, sizes in {"a.nc": [30, 300], "b.nc": [100, 300]}.items():
        plg.simulate("disk", seeds=2, objects=300, jobs=1, measure=[sorted_sizes, last], measure_at=sizes, output=name)
    ds = plg.load(["a.nc", "b.nc"])
    assert [line.get_xdata().tolist() for line in plg.plot_measure(ds, "last").lines] == [[30, 300], [100, 300]]
    assert len(plg.plot_measure(ds, "sorted_sizes").lines) == 4
    with pytest.raises(plg.InputError, match="only a measure of one number"):
        plg.plot_against(ds, "measured_at")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"measure": [last], "measure_at": [50, 101]}, "101 is more than the 100 objects"),
        ({"measure_at": [50]}, "needs a measure"),
        ({"measure": [last], "measure_at": [0]}, "at least 1"),
        ({"measure": {"m": lambda p: p.r}, "measure_at": [5, 9]}, "gave, at n = 9, an array"),
    ],
)
def test_bad_sizes_are_refused(here, options, cause):
    with pytest.raises(plg.InputError, match=cause):
        plg.simulate("disk", seeds=2, objects=100, jobs=1, output="e.nc", **options)
    assert not list(here.iterdir())


def test_a_longer_run_has_all_that_the_shorter_had(here):
    def run(objects, output):
        request = {"objects": objects, "jobs": 1, "measure": [last], "measure_at": [50, 100], "output": output}
        plg.simulate({"kite": [(0, 1), (-1, 0), (0, -2), (1, 0)]}, seeds=[4, 7], keep_objects=1, **request)
        plg.simulate("rectangle", 1.2000000000000002, seeds=2, **request)
        with netCDF4.Dataset(output, "a") as file:
            file.owner = "me"
        return request

    plg.simulate("rectangle", 1.2, seeds=3, **run(100, "e.nc") | {"objects": 300})
    plg.simulate("rectangle", 1.2, seeds=3, **run(300, "fresh.nc"))
    assert_same_members("e.nc", "fresh.nc")
    assert plg.load("e.nc").sizes["object"] == 300 and sorted(os.listdir()) == ["e.nc", "fresh.nc"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"objects": 200}, "needs the functions of the stored measures: last"),
        ({"objects": 200, "measure": [last]}, "would drop the values of last at 50"),
        (
            {"objects": 200, "measure": {"last": lambda p: 2 * last(p)}, "measure_at": [20, 50]},
            "values that are stored",
        ),
        ({"objects": 200, "initial": 2}, "initial is"),
        ({"objects": 60}, "objects is 100 there and 60"),
        ({}, "objects is 100 there and 100000"),
    ],
)
def test_what_would_be_lost_is_refused(here, options, cause):
    plg.simulate("disk", seeds=2, objects=100, jobs=1, measure=[last], measure_at=[50], output="e.nc")
    before = (here / "e.nc").read_bytes()
    with pytest.raises(plg.InputError, match=cause):
        plg.simulate("disk", seeds=2, jobs=1, output="e.nc", **options)
    assert (here / "e.nc").read_bytes() == before and os.listdir() == ["e.nc"]


def test_every_point_of_a_sweep_is_made_longer(here):
    request = {"shapes": "disk", "seeds": 2, "jobs": 1}
    plg.simulate(**request, objects=50, sweep={"initial": [1, 2]}, output="a")
    longer = plg.simulate(**request, objects=80, sweep={"initial": [2, 3]}, output="a")
    assert_same_members(longer, plg.simulate(**request, objects=80, sweep={"initial": [1, 2, 3]}))


def test_members_that_only_a_journal_held_are_kept_too(here):
    def failing(packing):
        return 1 / (packing.seed != 2 or (here / "mended").exists())

    request = {"shapes": "disk", "jobs": 1, "measure": [failing], "output": "e.nc"}
    with pytest.raises(plg.MeasureError):
        plg.simulate(**request, seeds=3, objects=50)
    (here / "e.nc").unlink()
    with pytest.raises(plg.MeasureError):
        plg.simulate(**request, seeds=[2], objects=80)
    assert plg.load("e.nc")["phi"].sel(n=50).count() == 2
    (here / "mended").touch()
    assert plg.simulate(**request, seeds=[2], objects=90)["phi"].sel(n=90).count() == 3


@pytest.mark.parametrize("more", [{"output": "e.nc"}, {"output": "swept", "sweep": {"initial": [1]}}])
def test_a_longer_run_that_was_stopped_can_be_given_up(here, more):
    request = {"shapes": "disk", "jobs": 1, "measure": {"m": lambda p: 1 / (p.seed < 2 or len(p.r) < 80)}} | more
    plg.simulate(**request, seeds=3, objects=50)
    with pytest.raises(plg.MeasureError):
        plg.simulate(**request, seeds=3, objects=80)
    with pytest.raises(plg.InputError, match="a longer run has not finished.* delete the journals"):
        plg.simulate(**request, seeds=4, objects=50)
    next(here.rglob("*.journal")).unlink()
    assert plg.simulate(**request, seeds=4, objects=50)["m"].count() == 4


def test_a_kill_meanwhile_loses_nothing(here):
    plg.simulate("disk", seeds=300, objects=100, jobs=1, keep_objects=2, output="e.nc")
    before = (here / "e.nc").read_bytes()
    words = "run --shapes disk --objects 5e4 --seeds 1 -j 1 -o e.nc".split()
    with started(*words) as run:
        wait_for(lambda: len(Saved(here / "e.nc").journal.collection or ()) > 5)
        os.killpg(run.pid, signal.SIGKILL)
    assert (here / "e.nc").read_bytes() == before
    with pytest.warns(plg.EnsembleWarning, match="making it longer"):
        assert plg.load("e.nc")["phi"].sel(n=100).count() == 300
    assert main(words) == 0
    ds = plg.load("e.nc")
    assert ds["phi"].sel(n=50_000).count() == 300 and ds["object_r"].count() == 100_000
    assert ds["phi"][0, 0, 299, -1] == plg.pack("disk", 1, 50_000, 299).phi[-1]
