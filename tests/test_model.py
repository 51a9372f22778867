import inspect

import pytest

import ensemble_plg as plg
from ensemble_plg import model
from ensemble_plg.cli.parser import build_parser
from ensemble_plg.dataset.settings import Settings

from .helpers import ROOT, assert_same_members, python


@pytest.mark.parametrize("name", model.parameters())
def test_a_parameter_reaches_the_functions_the_commands_and_the_merge_check(name):
    for function in (plg.pack, plg.simulate):
        assert inspect.signature(function).parameters[name].default == getattr(model.Model(), name)
    for command in ("run", "draw"):
        assert getattr(build_parser().parse_args([command, f"--{name.replace('_', '-')}", "7"]), name) == "7"
    assert name in Settings(1, model.Model()).by_name()


# As one more field of Model would do. Nothing else has been imported yet.
WITH_A_NEW_PARAMETER = """
import dataclasses, warnings
from ensemble_plg import model
from ensemble_plg.arguments.checks import real_number

@dataclasses.dataclass(frozen=True)
class Model(model.Model):
    gap: float = model._declared({default}, real_number, "G", "between objects", none_as_number={none}, format=4)

model.Model = Model
model.parameters.cache_clear()
import numpy as np, pytest, xarray as xr, ensemble_plg as plg

warnings.filterwarnings("error", "the dataset does not say")
for number in range(1, 5):
    path = "{data}/format_%d.nc" % number
    old = plg.load(path)
    xr.testing.assert_equal(plg.merge([path, path])["phi"], old["phi"])
    for part in (old, old["phi"]) if old.attrs["objects"] >= 100 else [old]:
        plg.mean_phi(part), plg.plot_phi(part)
    assert "member_gap" not in plg.merge([path])
again = plg.simulate("disk", seeds=4, objects=200, jobs=1, output="before.nc")
assert again.attrs["format_version"] == 1 and "gap" not in again.attrs

ds = plg.simulate("disk", seeds=4, objects=200, jobs=1, sweep={{"gap": [0.5, {default}]}}, output="sweep")
assert ds["gap"].values.tolist() == [0.25, 0.5]
assert (ds["phi"][0] == again["phi"]).all() and (ds["phi"][1] != again["phi"]).any()
used = plg.load("sweep/gap=0.5.nc")
assert used.attrs["gap"] == 0.5 and used.attrs["format_version"] == 4
assert plg.load(["before.nc", "sweep/gap=0.5.nc"])["gap"].values.tolist() == [0.25, 0.5]
assert "gap=0.5" in plg.format_table(xr.concat([again, used], "shape"))
with pytest.raises(plg.InputError, match="gap is .* in before.nc and 0.5 in"):
    plg.merge(["before.nc", "sweep/gap=0.5.nc"])
with pytest.raises(plg.InputError, match="differ in gap"):
    plg.exponents(xr.concat([again, used.assign_coords(seed=[5, 6, 7, 8])], "seed", data_vars="all"))
"""


@pytest.mark.parametrize(("default", "none"), [(0.25, None), (None, 0.25)])
def test_a_new_parameter_is_one_field_and_leaves_older_files_whole(here, default, none):
    plg.simulate("disk", seeds=2, objects=200, jobs=1, output="before.nc")
    python(WITH_A_NEW_PARAMETER.format(default=default, none=none, data=ROOT / "tests" / "data"))
    assert_same_members("before.nc", plg.simulate("disk", seeds=4, objects=200, jobs=1))


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="orientaton"):
        plg.pack("disk", orientaton="aligned")
