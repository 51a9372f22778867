"""A survey is a packing too."""

import json

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from matplotlib.collections import PathCollection

import ensemble_plg as plg

PLOT, WOOD = shapely.box(0, 0, 40, 30), plg.Mixture({"oak": "disk", "ash": "disk"}, speeds=[1, 2])
POINTS = np.random.default_rng(0).uniform(0, [40, 30], (60, 2))
TABLE = {"x": POINTS[:, 0], "y": POINTS[:, 1], "species": ["oak", "ash", "ash"] * 20, "N": range(60)}
TABLE |= {"tag": [f"{k:03d}" for k in range(60)], "note": ["=1+1", None] * 30, "height": [np.nan, 2.5] * 30}
MODEL = {"window": PLOT, "growth_spread": 0.3}
MEASURES = {"cover": "cover", "degrees": "degrees", "pores": "pore_sizes", "radii": lambda packing: packing.r}


@pytest.fixture(scope="module")
def ds():
    return plg.simulate(WOOD, seeds=39, sites=TABLE, measure=MEASURES, jobs=1, progress=False, **MODEL)


def survey(radii, **options):
    return plg.observed_packing(plg.read_sites(TABLE, radius=radii), window=PLOT, **options)


@pytest.mark.filterwarnings("ignore:the model.s contacts are exact")
def test_it_is_measured_as_a_member_is(ds):
    member = plg.pack(WOOD, sites=TABLE, **MODEL)
    twin = survey(member.r, mixture=WOOD)
    assert np.array_equal(twin.species, member.species) and np.allclose(twin.phi, member.phi)
    assert np.array_equal(twin.contacts(), member.contacts())
    for name in ("cover", "degrees", "pores"):  # without the mixture, ash comes first
        observed = plg.envelope(ds, name, survey(member.r))["observed"]
        assert np.allclose(observed, ds[name].sel(seed=0), rtol=1e-3)
    with pytest.raises(plg.InputError, match="no built-in measure"):
        plg.envelope(ds, "radii", twin)


def test_a_stem_with_no_radius_is_a_point():
    with pytest.warns(plg.EnsembleWarning, match="1 stem"):
        packing = survey([None] + [50] * 59)
    assert np.isnan(packing.r[0]) and packing.polygons()[0].is_empty and np.isfinite(packing.phi).all()
    assert len(packing.contacts()) == 60 * 59 / 2
    assert len(plg.draw(packing).lines[0].get_xdata()) == 1


def test_walls_and_another_plot_are_told_of(ds):
    walled = plg.simulate(WOOD, seeds=19, sites=TABLE, region=PLOT, growth_spread=0.3, measure="cover", jobs=1)
    with pytest.warns(plg.EnsembleWarning, match="cut from a stand needs a `window`"):
        plg.envelope(walled, "cover", [0.5, 0.5])
    with pytest.warns(plg.EnsembleWarning, match="rounding of a survey alone rejects"):
        plg.envelope(ds, "degrees", survey([1] * 60))
    with pytest.raises(plg.InputError, match="no species for 60 stems"), pytest.warns(plg.EnsembleWarning):
        plg.envelope(ds, "cover", plg.observed_packing(plg.read_sites(POINTS, radius=[1] * 60), window=PLOT))
    other = plg.observed_packing(plg.read_sites(TABLE, radius=[1] * 60), window=PLOT.buffer(5))
    with pytest.warns(plg.EnsembleWarning, match="differ in their window"):
        plg.envelope(ds, "cover", other)


def test_a_value_for_each_stem_is_drawn_against_what_is_expected(ds):
    expected = ds["radii"].mean("seed").values.ravel()
    ax = plg.plot_envelope(ds, "radii", np.append(9 * expected[:20], expected[20:]))
    assert ax.get_xlabel() == "expected radii"
    assert np.allclose(ax.lines[-1].get_xydata(), np.outer(expected[:20], [1, 9]))


def test_a_picture_has_grey_surroundings_and_the_colours_of_a_column():
    packing = plg.pack(WOOD, sites=TABLE, **MODEL)
    own, others = (each for each in plg.draw(packing, color="note").collections if isinstance(each, PathCollection))
    assert len(np.unique(own.get_facecolors(), axis=0)) == 2 and np.ptp(others.get_facecolors()[:, :3]) == 0
    assert len(others.get_paths()) == len(packing.surroundings)
    by_name, by_value = (plg.draw(packing, color=each).collections[0].get_facecolors() for each in ("N", np.arange(60)))
    assert np.array_equal(by_name, by_value)
    for color in ("colour", [1, 2]):
        with pytest.raises(plg.InputError, match="color: "):
            plg.draw(packing, color=color)


def test_a_stem_keeps_its_row_in_every_export(here):
    packing = plg.pack(WOOD, objects=62, sites=TABLE, region=PLOT)
    table = packing.to_dataframe()
    assert list(table)[-5:] == ["site_species", "site_N", "tag", "note", "height"] and table["tag"].isna().sum() == 2
    in_csv = pd.read_csv(plg.export(packing, "a.csv"), dtype={"tag": str})
    assert in_csv["tag"][:60].tolist() == TABLE["tag"] and in_csv["note"][0] == "'=1+1"
    features = json.loads(plg.export(packing, "a.geojson").read_text(), parse_constant=pytest.fail)["features"]
    assert [features[0]["properties"][key] for key in ("n", "tag", "height")] == [1, "000", None]
    about, _, _, columns = pyogrio.raw.read(plg.export(packing, "a.gpkg"))
    assert dict(zip(about["fields"], columns, strict=True))["tag"].tolist() == [*TABLE["tag"], None, None]
