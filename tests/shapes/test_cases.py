import numpy as np
import pytest
import shapely

import ensemble_plg as plg
from ensemble_plg.shapes import make_case, make_cases
from ensemble_plg.tables.published import PAPER

from ..reference import DART


def pairs(*request):
    return [(case.shape, case.aspect) for case in make_cases(*request)]


def test_what_is_left_out_comes_from_the_paper():
    assert pairs() == list(PAPER)
    assert pairs(["cross", "star"]) == [("cross", 3), ("cross", 10), ("cross", 100), ("star", 1)]
    assert pairs(None, [2, 7]) == [("rectangle", 2), ("rectangle", 7)]


def test_a_shape_without_an_aspect_runs_once():
    assert pairs(["disk", "square", "cross"], np.array([2, 3])) == [
        ("disk", 1),
        ("rectangle", 1),
        ("cross", 2),
        ("cross", 3),
    ]
    with pytest.raises(plg.InputError, match="disk has no aspect"):
        make_case("disk", 3)


def test_what_people_type():
    typed = ["Six-Spoke", "disc", "spokes_6", "Disks,crosses", "Polygon 5", "spokes8"]
    assert [shape for shape, _ in pairs(typed, "1e1, 10")] == ["six_spoke", "disk", "cross", "polygon_5", "spokes_8"]


@pytest.mark.parametrize("shape", [DART, DART.tolist(), shapely.Polygon(DART), [DART], {"outline": DART}], ids=type)
def test_an_outline_may_come_in_any_form(shape):
    assert [case.outline for case in make_cases(shape)] == [plg.Outline(DART)]


def test_two_outlines_under_one_name_are_an_error():
    with pytest.raises(plg.InputError, match="two different outlines are named 'outline'"):
        make_cases([DART, DART * [1, 2]])
