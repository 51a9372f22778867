"""What is packed: figures, their names, and users' outlines."""

from .case import Case, Mixture, case_name
from .cases import ShapeLike, Shapes, make_case, make_cases
from .geometry import Ball, Bars, Ellipse, Figure, Polygon
from .outline import Outline
from .region import Region
from .sites import Sites

__all__ = [
    "Ball",
    "Bars",
    "Case",
    "Ellipse",
    "Figure",
    "Mixture",
    "Outline",
    "Polygon",
    "Region",
    "ShapeLike",
    "Shapes",
    "Sites",
    "case_name",
    "make_case",
    "make_cases",
]
