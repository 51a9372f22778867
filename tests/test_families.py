"""A function that gives shapes, swept over its arguments."""

import json
import warnings

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import ensemble_plg as plg
from ensemble_plg.cli import main

from .audit import combination
from .helpers import assert_same_members

pytestmark = pytest.mark.filterwarnings("ignore::ensemble_plg.EnsembleWarning")

RUN = {"seeds": 3, "objects": 300, "jobs": 1}


def kite(tail, width=1):
    return plg.Outline([(0, 1), (-width, 0), (0, -tail), (width, 0)])


def regular(sides):
    return "disk" if sides > 50 else f"polygon_{sides}"


def meadow(share_of_oak):
    return plg.Mixture({"oak": "disk", "ash": ("rectangle", 3)}, [share_of_oak, 1 - share_of_oak])


@pytest.mark.parametrize(("family", "values"), [(kite, [2, 1.5]), (regular, [3, 5, 99]), (meadow, [0, 0.25, 1])])
def test_each_member_is_that_of_pack_and_all_else_works_on_it(here, family, values):
    name = family.__code__.co_varnames[0]
    request = RUN | {"sweep": {"initial": [0, 2], name: values}, "measure": ["cover"], "keep_objects": 1}
    ds = plg.simulate(family, **request, output="family")
    assert ds["phi"].dims[:3] == (name, "initial", "shape") and ds["shape"].values.tolist() == [family.__name__]
    assert_same_members(ds, plg.simulate(family, **request))
    ds.to_netcdf("copy.nc")
    for value in values:
        point, alone = ds.sel({name: value, "initial": 2}), plg.simulate([family(value)], **RUN, initial=2)
        for seed in (0, 1):
            packing = plg.pack(family(value), 1, 300, seed, initial=2)
            assert np.array_equal(plg.packing_from(point, seed=seed).r, packing.r)
        for source in (ds, plg.load("copy.nc")):
            fit = plg.exponents(source).sel({name: value, "initial": 2})
            np.testing.assert_array_equal(fit.to_dataarray().squeeze(), plg.exponents(alone).to_dataarray().squeeze())
    xr.testing.assert_equal(
        plg.average(ds["cover"])["value"], plg.average(ds, "cover")["value"].reset_coords(drop=True)
    )
    assert len(json.loads(plg.format_table(ds, "json"))) == 2 * len(values)
    assert len(plg.plot_against(ds, name).containers) == 2


def test_in_the_audits_combinations_too():
    for drawn in [each for each in map(combination, range(60)) if each.options["orientation"] != "rotating"]:
        shape, aspect = drawn.shape_and_aspect()
        try:
            packing = drawn.pack()
        except plg.InputError:  # they cover all the ground
            continue
        for n in (1, 3, 37, drawn.objects - 1):
            first, shorter = packing.first(n), drawn._replace(objects=n).pack()
            for name in ("centres", "theta", "r", "phi", "born", "speed", "parts"):
                assert np.array_equal(getattr(first, name), getattr(shorter, name)), (drawn, n, name)
        options = packing.model.by_name() | {"measure": {"r_": lambda p: p.r}, "jobs": 1}
        ds = plg.simulate(
            lambda k, shape=shape: shape, aspect, [drawn.seed], drawn.objects, sweep={"k": [1]}, **options
        )
        assert np.array_equal(ds["r_"].squeeze(), packing.r), drawn


def test_it_resumes_extends_and_shards(here):
    sweep = {"tail": [1, 2, 3], "width": [1, 0.5]}
    whole = plg.simulate(kite, **RUN, sweep=sweep)
    plg.simulate(kite, **RUN | {"seeds": 1}, sweep={"width": [1.0], "tail": [3 + 1e-15]}, output="grown")
    grown = plg.simulate(kite, **RUN, sweep=sweep, output="grown")
    assert grown["tail"].values.tolist() == [1, 2, 3 + 1e-15]
    for shard in (1, 2):
        plg.simulate(kite, **RUN, sweep=sweep, shard=(shard, 2), output=f"part_{shard}")
    assert_same_members(plg.merge(["part_1", "part_2"], "joined"), whole)
    assert_same_members("joined", whole)


@pytest.mark.parametrize("now", [lambda tail: kite(tail, 2), lambda tail: "disk", lambda tail: meadow(0.5)])
def test_a_function_that_now_gives_another_shape_is_refused(here, now):
    plg.simulate(lambda tail: kite(tail), **RUN, sweep={"tail": [2]}, output="a")
    for values in ([2], [3]):
        with pytest.raises(plg.InputError, match="now gives another shape than the one in a.tail=2.nc"):
            plg.simulate(now, **RUN, sweep={"tail": values}, output="a")
    plg.simulate(now, **RUN, first_seed=5, sweep={"tail": [2]}, output="b")
    with pytest.raises(plg.InputError, match="cannot be joined"):
        plg.merge(["a", "b"])


def names_in_results():
    ds = plg.simulate(
        ["disk", meadow(0.5)], seeds=39, objects=4000, jobs=1, seed_rate=1, measure="cover", keep_objects=1
    )
    results = [each(ds) for each in (plg.mean_phi, plg.phi_over_time, plg.local_slopes, plg.size_distribution)]
    results += [each(ds) for each in (plg.direct_alpha, plg.ground_shares, plg.insertion_probability, plg.average)]
    results += [plg.exponents(ds, "limit"), plg.compare(ds, "disk", meadow(0.5).name)]
    results += [plg.envelope(ds["phi"].isel(n=-1), None, 0.1), plg.bootstrap(ds["phi"], np.mean, 2)]
    return {str(name) for each in [ds.drop_vars("cover"), *results] for name in (*each.variables, *each.dims)}


def test_no_argument_takes_the_name_of_a_variable_or_a_parameter():
    for name in {*names_in_results(), "seed_rate", "measured_at", "run"}:
        with pytest.raises(plg.InputError, match=f"{name} of f would be a dimension.*rename the argument"):
            exec(f"def f({name}): return 'disk'", defined := {})
            plg.simulate(defined["f"], **RUN, sweep={name: [1]})


@pytest.mark.parametrize(
    ("shapes", "sweep", "cause"),
    [
        (kite, {"width": [1]}, "missing a required argument: 'tail'"),
        (kite, {"tial": [1]}, "nor is it an argument of kite"),
        (kite, {"tail": ["long"]}, "'long' is not a number"),
        (lambda k=1: "disk", None, "has no argument of family"),
        ([kite, "disk"], {"tail": [1]}, "goes alone"),
        (lambda k: 1 / k, {"k": [0]}, "the point k=0 cannot be run .*raised ZeroDivisionError"),
        (lambda k: ("rectangle", k), {"k": [2]}, "the point k=2 cannot be run.*give `aspects`"),
        (lambda k: None, {"k": [2]}, "must give one name, Outline or Mixture"),
    ],
)
def test_a_bad_family_is_refused_before_any_work(here, shapes, sweep, cause):
    with pytest.raises(plg.InputError, match=cause):
        plg.simulate(shapes, **RUN, sweep=sweep, output="a")
    assert not list(here.iterdir())


def test_the_commands(here, capsys):
    (here / "mine.py").write_text("def star(sides):\n    return f'polygon_{sides}'\n")
    words = "run --shapes mine.py:star --sweep sides=3,4 --objects 500 --seeds 3 -j 1 --measure cover --measure-at 9 50"
    assert main(words.split()) == main("plot ensemble --no-notes".split()) == 0
    assert plg.load("ensemble")["shape"].item() == "star_family" and "2.648" not in capsys.readouterr().out
    assert (here / "figures/alpha_against_sides.png").exists()


def test_the_command_line_names_species_as_a_dict_does(here, capsys):
    assert main("run --mix oak=disk ash=disk=2 rod=rectangle:10 star=3 --objects 200 --seeds 2 -j 1".split()) == 0
    mixture = plg.Mixture({"oak": "disk", "ash": "disk", "rod": ("rectangle", 10), "star": "star"}, [1, 2, 1, 3])
    assert_same_members(plg.load("ensemble.nc"), plg.simulate(mixture, objects=200, seeds=2, jobs=1))
    assert main("draw --mix oak=disk oak=square".split()) and "two species are named oak" in capsys.readouterr().err
    assert main("draw --mix star=disk".split()) and "a name that no built-in shape has" in capsys.readouterr().err


def test_species_have_the_names_of_a_dict_and_a_share_may_be_0():
    packing = plg.pack(plg.Mixture({"oak": "disk", "ash": "disk", "elm": "star"}, [1, 0, 1]), objects=500)
    assert set(packing.to_dataframe()["species_name"]) == {"oak", "elm"} and set(packing.species) == {0, 2}
    ds = plg.simulate(meadow(1), **RUN)
    assert plg.ground_shares(ds)["share"].values.ravel().tolist() == [1, 0]
    assert "ash" in plg.format_table(ds, species=True) and plg.plot_ground_shares(ds)
    with pytest.raises(plg.InputError, match="species ash, whose share is 0"):
        plg.pack(meadow(1), sites={"x": [0.2, 0.6], "y": [0.3, 0.3], "species": ["ash", "oak"]})


def test_points_with_one_stream_are_compared_and_resampled_in_pairs():
    ds = plg.simulate(kite, seeds=30, objects=300, jobs=1, sweep={"tail": [2, 2 + 1e-6]}).squeeze()
    alphas = plg.exponents(ds, per_seed=True)["alpha"]
    assert np.corrcoef(alphas)[0, 1] > 0.9
    result, expected = plg.compare(ds.isel(tail=0), ds.isel(tail=1)), stats.ttest_rel(*alphas)
    assert result["difference_err"] == pytest.approx(stats.sem(alphas[0] - alphas[1]), rel=0.05)
    assert result["degrees_of_freedom"] == expected.df
    for sample, statistic in [
        (alphas, lambda each: each.mean("seed")),
        (ds, lambda each: plg.exponents(each)["alpha"]),
    ]:
        resampled = plg.bootstrap(sample, lambda each, of=statistic: of(each).diff("tail").item(), 60)
        assert resampled["err"] == pytest.approx(result["difference_err"].item(), rel=4 / np.sqrt(120))


@pytest.mark.parametrize("method", ["weighted", "least_squares", "limit", "paper"])
def test_each_seeds_exponents_lie_under_its_own_seed(method):
    ds = plg.simulate(["disk", "sphere"], seeds=[3, 5, 8, 9], objects=5000, jobs=1)
    ds = ds.where((ds["shape"] == "disk") | (ds["seed"] != 5))
    each, whole = plg.exponents(ds, method, per_seed=True), plg.exponents(ds, method)
    assert each["beta"].dims == ("shape", "aspect", "seed") and each["beta"].isnull().values.ravel().nonzero() == ([5],)
    xr.testing.assert_allclose(each["beta"].mean("seed"), whole["beta"], rtol=1e-12)
    xr.testing.assert_identical(each["alpha_err"], whole["alpha_err"])
    np.testing.assert_allclose(each["alpha"][1], 1 + 3 / (1 + each["beta"][1]))
    with warnings.catch_warnings(action="ignore"):
        one = plg.exponents(ds.sel(seed=8), method)["beta"]
    np.testing.assert_allclose(each["beta"].sel(seed=8), one, rtol=2e-2 if method == "limit" else 1e-12)


def test_a_point_takes_no_second_shape(here):
    request = {"seeds": 2, "objects": 50, "jobs": 1}
    plg.simulate(lambda k: "square", sweep={"k": [1]}, output="points", **request)
    with pytest.raises(plg.InputError, match="a point of a family, and so holds one shape"):
        plg.simulate("disk", output="points/k=1.nc", **request)
    assert plg.load("points")["phi"].sel(n=50).count() == 2
