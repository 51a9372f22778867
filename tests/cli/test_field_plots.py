"""Sites, species, traits and star hulls, from the command line."""

import io

import pandas as pd
import pytest
import shapely

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.cli.mixtures import own_shapes
from ensemble_plg.cli.parser import build_parser

from ..readers.samples import geojson

FRAME = shapely.box(0, 0, 4, 4).difference(shapely.box(0.5, 0.5, 1.5, 1.5))
FOREST = "--outline crowns.json --together --species-by Genus"
SMALL = "--seeds 2 -j 1 -q"


@pytest.fixture(autouse=True)
def plot(here):
    crowns = [shapely.box(0, 0, 1, 2), shapely.box(0, 0, 1, 3), FRAME, shapely.box(0, 0, 1, 1)]
    fields = [{"Genus": genus, "plot": k // 2} for k, genus in enumerate(["Acer", "Quercus", "Quercus", "Tilia"])]
    (here / "crowns.json").write_text(geojson(crowns, fields))
    (here / "frame.wkt").write_text(FRAME.wkt)
    (here / "a.csv").write_text("x,y,Genus\n0.2,0.2,Tilia\n0.7,0.3,Acer\n0.5,0.8,Quercus\n")
    (here / "b.csv").write_text("x,y\n0.25,0.5\n0.45,0.5\n0.75,0.5\n")
    (here / "traits.csv").write_text("species,speed,largest_size\nTilia,3,0.01\nAcer,1,0.02\nQuercus,2,0.03\n")


def shapes_of(words):
    options = build_parser().parse_args(["run", *words.split()])
    return own_shapes(options.outline or [], options)


def test_an_export_has_the_stems_their_species_and_the_traits(capsys):
    assert main(f"export {FOREST} --traits traits.csv --sites a.csv --star-hull -o out.csv".split()) == 0
    table = pd.read_csv("out.csv")
    assert table["species_name"].tolist() == ["Tilia", "Acer", "Quercus"]
    assert table["x"].tolist() == [0.2, 0.7, 0.5] and table["r"].tolist() == pytest.approx([0.01, 0.02, 0.03])
    said = capsys.readouterr().err
    assert said.count("warning") == 1 and "1 of 4 outlines, adding 6.67% to their area and 4.76% to that of all" in said


def test_python_makes_the_same_mixture():
    crowns = plg.read_outlines("crowns.json")
    assert shapes_of(f"{FOREST} --traits traits.csv") == [plg.mixture_by(crowns, "Genus", traits="traits.csv")]


def test_one_table_serves_a_mixture_for_each_plot():
    first, second = shapes_of("--outline crowns.json --together plot --species-by Genus --traits traits.csv")
    assert first.name.startswith("crowns_0_by_Genus_") and (first.speeds, second.speeds) == ((1, 2), (2, 3))


def test_species_can_be_picked_or_mixed_by_name():
    (picked,) = shapes_of(f"{FOREST} --pick plot=1")
    assert [str(each) for each in picked.species] == ["Quercus", "Tilia"]
    with pytest.warns(plg.EnsembleWarning, match="left out the 2 outlines whose Genus is not in --mix"):
        (mixed,) = shapes_of("--outline crowns.json --species-by Genus --mix quercus=3 disk")
    assert mixed.name == "Quercus=3+disk" and [part.share for part in mixed.parts] == [0.375, 0.375, 0.25]


def test_a_file_in_a_mix_gets_its_hull():
    with pytest.warns(plg.EnsembleWarning, match="1 of 1 outline, adding 6.67% to the area of frame"):
        (mixture,) = shapes_of("--mix frame.wkt:2 disk --star-hull")
    assert mixture.species[0].outline.area == pytest.approx(16) and mixture.species[0].aspect == 2


def test_a_run_is_extended_by_the_name_of_its_sites(here):
    assert main(f"run --shapes disk --sites b.csv {SMALL} -o r.nc".split()) == 0
    (here / "b.csv").unlink()
    assert main(f"run --shapes disk --sites b {SMALL} --first-seed 2 -o r.nc".split()) == 0
    assert plg.packing_from(plg.load("r.nc"), seed=3).r == pytest.approx([0.1, 0.1, 0.2])
    assert main("draw disk --sites a.csv -o a.png".split()) == 0


def test_a_sweep_reads_the_species_of_each_file(here):
    assert main(f"run {FOREST} --star-hull --sweep sites=a.csv,b.csv {SMALL} -o swept".split()) == 0
    named, drawn = (plg.packing_from(plg.load(path), seed=0) for path in sorted((here / "swept").glob("*.nc")))
    assert named.species.tolist() == [2, 0, 1] and drawn.x.tolist() == [0.25, 0.45, 0.75]


def test_the_listing_names_those_that_are_not_star_shaped(capsys):
    assert main(["outlines", "crowns.json"]) == 0
    assert "Not star-shaped (1 of 4): crowns_3." in capsys.readouterr().out
    assert main(["outlines", "crowns.json", "--format", "csv"]) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["star_shaped"].tolist() == [True, True, False, True]
    assert main(["outlines", "crowns.json", "--star-hull", "-o", "sheet.png"]) == 0
    listed = capsys.readouterr().out
    assert "its star hull adds 6.67% to its area" in listed and "Not star-shaped" not in listed


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("export disk --sites b.csv -o b.csv", "b.csv is the file to be read"),
        (f"export {FOREST} --traits traits.csv -o ./traits.csv", "traits.csv is the file to be read"),
        ("export --mix disk b.csv:2=3 -o b.csv", "b.csv is the file to be read"),
        ("run --shapes disk --sites b.csv -o b.csv --overwrite", "b.csv is the file to be read"),
        ("run --shapes disk --sweep sites=a.csv,b.csv -o b.csv --overwrite", "b.csv is the file to be read"),
        ("run --shapes disk --traits traits.csv", "--traits: goes with --mix or --together"),
        ("run --outline crowns.json --species-by Genus", "--species-by: goes with"),
        ("run --shapes disk --star-hull", "--star-hull: goes with --outline"),
        ("draw --mix disk square --sites b.csv --species-by Genus", "--sites: b.csv: has no column 'Genus'"),
        ("draw disk --sites c.csv", "--sites: c.csv: cannot be read"),
        (f"run {FOREST} --pick plot=0 --traits traits.csv", "error: the speeds of crowns_by_Genus"),
        ("run --mix disk=2 square --traits shares.csv", "gives shares, and so does --mix in disk=2"),
    ],
)
def test_refusals(here, capsys, words, cause):
    (here / "shares.csv").write_text("species,share\ndisk,1\nsquare,4")
    before = {path: path.read_bytes() for path in here.iterdir()}
    assert main(words.split()) == 2
    assert cause in capsys.readouterr().err
    assert {path: path.read_bytes() for path in here.iterdir()} == before
