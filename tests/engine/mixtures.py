"""Mixtures that several tests pack. Each is a list of (shape, aspect)."""

import ensemble_plg as plg

from ..helpers import outline_of
from ..reference import DART, FRAME, HOOK, SPIRAL, STAIRS, AllPairs, Hollow, Reference, leaf

STAR_SHAPED = [("disk", 1), ("ellipse", 2), ("ellipse", 5), ("rectangle", 1), ("cross", 3), (DART, 1), (leaf(40), 1)]
EVERY_KIND = [*STAR_SHAPED, (HOOK, 1), (FRAME, 1)]
EXTREMES = [("disk", 1), ("ellipse", 1.001), ("ellipse", 100), ("ellipse", 10_000), ("rectangle", 10_000), ("star", 1)]
EXTREMES += [("cross", 1), ("six_spoke", 1.5), ("spokes_16", 100), ("polygon_3", 100), (SPIRAL, 1), (STAIRS, 1)]


def _as_given(shape, number):
    if isinstance(shape, Hollow):
        return outline_of(shape, f"hollow_{number}")
    return shape if isinstance(shape, str) else plg.Outline(shape, f"outline_{number}")


def mixture_and_reference(species, shares=None, name=None):
    shapes = [(_as_given(shape, number), aspect) for number, (shape, aspect) in enumerate(species)]
    return plg.Mixture(shapes, shares, name), AllPairs([Reference(*each) for each in species])
