"""What is packed: figures, their names, and users' outlines."""

from .cases import Case, case_name, make_case, make_cases
from .geometry import Ball, Bars, Ellipse, Figure, Polygon
from .outline import Outline

__all__ = ["Ball", "Bars", "Case", "Ellipse", "Figure", "Outline", "Polygon", "case_name", "make_case", "make_cases"]
