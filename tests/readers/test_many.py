"""Files of many outlines: their attributes, choosing among them, and telling of their faults."""

import unicodedata

import pytest
import shapely

import ensemble_plg as plg

from .samples import geojson, outlines_in

BOXES = [shapely.box(100, 100, 101, 100 + k) for k in range(1, 41)]
BOW = shapely.Polygon([(100, 100), (102, 102), (102, 100), (100, 102)])
TREES = [
    {"name": "Klón", "species": "oak", "plot": 3.0, "alive": True, "class": {"name": "tall"}},
    {"name": "ab", "species": "Oak", "plot": 30, "alive": False},
    {"name": "AB", "species": "Érable, red", "plot": 3, "alive": None},
    {"name": "a=b", "species": "oak", "plot": "03"},
]


def areas(folder, content, **options):
    return [each.area for each in outlines_in(folder, content, **options)[0]]


@pytest.mark.parametrize(
    ("pick", "expected"),
    [
        ("species=oak", [1, 4]),
        ("plot=3", [1, 3]),
        ("Species = ÉRABLE, RED", [3]),
        ("species=?ak", [1, 2, 4]),
        (["plot=30", "alive=True"], [1, 2]),
        ("species=oak,plot=3", [1]),
        ("alive=", [3]),
        ("class.name=tall", [1]),
        ("a=b", [4]),
        ("ab", [2]),
        (unicodedata.normalize("NFD", "F_KLÓN"), [1]),
        ("ｋlón", [1]),
    ],
)
def test_picking_by_attribute_and_in_another_spelling(tmp_path, pick, expected):
    assert areas(tmp_path, geojson(BOXES[:4], TREES), pick=pick) == expected


@pytest.mark.parametrize(
    ("pick", "cause"),
    [
        ("Ab", "could be 'ab' or 'AB'"),
        ("species=OAK", "could be 'oak' or 'Oak'"),
        ("species=elm", "no outline has species=elm; there are 'oak', 'Oak'"),
        ("genus=oak", "no outline has the attribute 'genus'; there are name, species"),
        ("species=oak,plot=30", "no outline has all of"),
    ],
)
def test_a_pick_that_finds_nothing_or_is_ambiguous_is_refused(tmp_path, pick, cause):
    with pytest.raises(plg.InputError, match=cause):
        outlines_in(tmp_path, geojson(BOXES[:4], TREES), pick=pick)


def test_the_other_columns_of_a_table_are_attributes(tmp_path):
    wkt = f'species,WKT\noak,"{BOXES[0].wkt}"\nelm,\nash,"{BOXES[1].wkt}"\n'
    points = [(name, *point) for name, box in zip(["oak", "ash"], BOXES, strict=False) for point in box.exterior.coords]
    table = "species,n,x,y\n" + "".join(f"{name},{k},{x},{y}\n" for k, (name, x, y) in enumerate(points))
    for content in (wkt, f"My trees\n\n{wkt}", table):
        assert [each.attributes for each in outlines_in(tmp_path, content)[0]] == [
            {"species": "oak"},
            {"species": "ash"},
        ]


def test_a_sample_is_seeded_and_grows_by_adding(tmp_path):
    content = geojson(BOXES)
    five, ten = areas(tmp_path, content, sample=5), areas(tmp_path, content, sample=10)
    assert five == [4, 10, 11, 25, 40] and set(five) < set(ten) and len(ten) == 10
    assert areas(tmp_path, content, sample=5, sample_seed=1) != five
    assert len(areas(tmp_path, geojson(BOXES + [BOW] * 40), sample=30, skip_bad=True)) == 30
    found, said = outlines_in(tmp_path, content, pick="f_1?", sample=50)
    assert len(found) == 10 and "all 10 are taken" in said


def test_the_least_area_counts_what_it_leaves_out_and_changes_no_name(tmp_path):
    sliver = shapely.Polygon([(100, 100), (101, 100), (102, 100)])
    found, said = outlines_in(tmp_path, geojson([*BOXES, sliver, BOW]), min_area=40)
    assert [each.name for each in found] == ["f_40"] and "left out 41 outlines with an area under 40" in said
    with pytest.raises(plg.InputError, match="which is all of them"):
        outlines_in(tmp_path, geojson(BOXES), min_area=41)
    with pytest.raises(plg.InputError, match="crosses itself"):  # though its signed area is 0
        outlines_in(tmp_path, geojson([*BOXES, BOW]), min_area=1)


def test_hundreds_of_faults_are_told_by_kind_and_count(tmp_path):
    bows = [shapely.transform(BOW, lambda points, k=k: points + k) for k in range(200)]
    content = geojson([BOXES[0], *bows, *[shapely.Polygon([(100, 100), (101, 101), (102, 102)])] * 30])
    with pytest.raises(plg.InputError, match="230 faults: 200 like .*f_2: the outline crosses itself") as raised:
        outlines_in(tmp_path, content)
    assert "f_202, f_203, and 28 more: its points lie on one line" in raised.value.cause
    _, said = outlines_in(tmp_path, content, skip_bad=True)
    assert "left out 230 faults" in said and len(said) < 700 and len(raised.value.cause) < 700
