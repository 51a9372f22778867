"""What is packed: figures, their names, and users' outlines."""

from .cases import Case, ShapeLike, Shapes, case_name, make_case, make_cases
from .geometry import Ball, Bars, Ellipse, Figure, Polygon
from .outline import Outline

__all__ = [
    "Ball",
    "Bars",
    "Case",
    "Ellipse",
    "Figure",
    "Outline",
    "Polygon",
    "ShapeLike",
    "Shapes",
    "case_name",
    "make_case",
    "make_cases",
]
