import numpy as np
import pytest
import shapely
from scipy.special import ellipe

from ensemble_plg.shapes import make_case
from ensemble_plg.shapes.trig import cos_sin

from ..reference import DART, unit_polygon

ASPECTS = [1, 1.0001, 1.05, 1.2, 2**0.5, 1.5, 3**0.5, 2, 2.5, 4, 7, 30, 10_000]


@pytest.mark.parametrize(
    "shape",
    ["rectangle", "cross", "six_spoke", "spokes_8", "spokes_10", "spokes_14", "spokes_40", "polygon_5", DART],
    ids=str,
)
def test_figures_equal_shapelys_at_every_aspect(shape):
    for aspect in ASPECTS:
        figure, expected = make_case(shape, aspect).figure, unit_polygon(shape, aspect)
        assert figure.area == pytest.approx(expected.area, rel=1e-11)
        assert figure.perimeter == pytest.approx(expected.exterior.length, rel=1e-11)
        assert shapely.Polygon(figure.vertices).boundary.hausdorff_distance(expected.exterior) < 1e-11
        assert figure.circumradius == pytest.approx(np.hypot(*shapely.get_coordinates(expected).T).max())


def test_six_spokes_where_the_papers_formulas_fail():
    figure = make_case("six_spoke", 1).figure
    assert (figure.area, figure.perimeter) == pytest.approx((5.0718, 10.1436), abs=5e-5)


def test_the_star_follows_the_papers_formulas():
    figure, notch = make_case("star").figure, 1 - np.tan(np.pi / 8)
    assert (figure.area, figure.perimeter) == pytest.approx((2 * (2 + notch**2), 16 * notch), rel=1e-14)


@pytest.mark.parametrize("aspect", ASPECTS)
def test_an_ellipses_perimeter(aspect):
    assert make_case("ellipse", aspect).figure.perimeter == pytest.approx(4 * ellipe(1 - aspect**-2), rel=1e-12)


def test_cosine_and_sine_are_right_to_rounding():
    turns = np.append(np.random.default_rng(0).random(10_000), np.arange(9) / 8)
    angle = 8 * np.arctan(np.longdouble(1)) * turns
    assert abs(np.array(cos_sin(turns)) - [np.cos(angle), np.sin(angle)]).max() < 1e-15
    assert cos_sin(0.25) == (0, 1)
