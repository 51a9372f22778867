"""Tables of traits, and species that are made of outlines."""

import math

import pandas as pd
import pytest
import shapely

import ensemble_plg as plg

from .samples import geojson, workbook

PAIR = plg.Mixture(["disk", ("rectangle", 10)])
TABLE = pd.DataFrame(
    {"Species": ["rectangle:10", "Disk"], "share": [3, 1], "speed": [2.5, 1], "Largest size": [None, 0.04]}
)
EXPECTED = plg.Mixture(["disk", ("rectangle", 10)], [1, 3], speeds=[1, 2.5], largest_sizes=[0.04, None])
GENERA = ["Quercus", "Acer", "Quercus", None, "Quercus", "NA"]


@pytest.fixture
def crowns(here):
    boxes = [shapely.box(0, 0, 1, k + 1) for k in range(len(GENERA))]
    (here / "crowns.json").write_text(geojson(boxes, [{"Genus": each, "plot": 1} for each in GENERA]))
    return plg.read_outlines("crowns.json")


@pytest.mark.parametrize(
    "content",
    [
        TABLE.to_csv().encode(),
        b"Traits of 2019\n" + TABLE.to_csv(sep=";", decimal=",", index=False, na_rep="NA").encode(),
        workbook(traits=[TABLE.columns, ["rectangle (aspect 10)", 3, 2.5, None], ["disk", 1, 1, 0.04]]),
    ],
    ids=["csv", "semicolons", "workbook"],
)
def test_a_file_gives_what_would_be_typed(here, content):
    (here / "traits").write_bytes(content)
    assert plg.with_traits(PAIR, "traits") == EXPECTED


@pytest.mark.parametrize("table", [TABLE, TABLE.set_index("Species"), TABLE.to_dict("list")])
def test_so_does_a_table_in_memory(table):
    assert plg.with_traits(PAIR, table) == EXPECTED


def test_what_has_no_column_is_kept_and_other_traits_give_another_name():
    meadow = plg.Mixture(["disk", "square"], [1, 3], "meadow", largest_sizes=[0.1, None])
    slow, fast = (plg.with_traits(meadow, {"species": ["square", "disk"], "speed": [1, v]}) for v in (2, 3))
    assert (fast.shares, fast.speeds, fast.largest_sizes) == ((0.25, 0.75), (3, 1), (0.1, math.inf))
    assert len({meadow.name, slow.name, fast.name}) == 3 and fast.name.startswith("meadow_")
    assert plg.with_traits(PAIR, TABLE, name="mine").name == "mine"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("species,speed\ndisk,1\nsquare,0", "the speed of square must be a number above 0, not 0"),
        ("species,share\ndisk,\nsquare,1", "the share of disk must be a number above 0, not empty"),
        ("species,largest_size\ndisk,-2\nsquare,1", "the largest_size of disk .* not -2"),
        ("species,largest_size\ndisk,2 m\nsquare,1", "the largest_size of disk .* not 2.m"),
        ("species,largest_size\ndisk,#N/A\nsquare,1", "the largest_size of disk .* not #N/A"),
        ("species,speed\ndisk,1", r"lacks 1 species \(square\)"),
        ("species,speed\ndisk,1\nsqare,1", r"lacks 1 species \(square\); it has 'disk', 'sqare'"),
        ("species,speed\ndisk,1\nsquare,1\nDisk,2", "more than one row for disk"),
        ("species,sped\ndisk,1\nsquare,1", "'sped'"),
        ("species,speed,Speed\ndisk,1,2\nsquare,1,2", "the column speed twice"),
        ("species,speed\n,1\nsquare,1", "names no species in the row at line 2"),
        ("species,speed\ndisk,1,5\nsquare,1", "3 cells for 2 columns"),
        ("disk,1\nsquare,1", "needs a header"),
    ],
)
def test_a_bad_table_is_refused_by_name(here, text, cause):
    (here / "t.csv").write_text(text)
    with pytest.raises(plg.InputError, match=f"traits: t.csv.*{cause}"):
        plg.with_traits(plg.Mixture(["disk", "square"]), "t.csv")


def test_each_value_of_an_attribute_is_a_species_of_its_outlines(crowns):
    with pytest.warns(plg.EnsembleWarning, match="no_Genus is made of the 2 outlines with no Genus"):
        forest = plg.mixture_by(crowns, "genus")
    assert (forest.name, forest.shares) == ("crowns_by_Genus", (1 / 6, 3 / 6, 2 / 6))
    assert [str(each) for each in forest.species] == ["Acer", "Quercus", "no_Genus"]
    assert [part.case.outline for part in forest.parts] == [crowns[k] for k in (1, 0, 2, 4, 3, 5)]
    assert [part.share for part in forest.parts] == pytest.approx([1 / 6] * 6)


def test_traits_go_by_the_attribute(crowns):
    traits = {"species": ["Quercus", "Acer"], "largest_size": [9, 4]}
    forest = plg.mixture_by(crowns[:3], "Genus", traits=traits, name="forest")
    assert (forest.name, forest.shares, forest.largest_sizes) == ("forest", (1 / 3, 2 / 3), (4, 9))
    with pytest.raises(plg.InputError, match="no outline has the attribute 'Family'; there are Genus, plot"):
        plg.mixture_by(crowns, "Family")
