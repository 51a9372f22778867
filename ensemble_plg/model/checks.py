"""What does not combine: a model and a case that cannot be packed together are refused here, by name."""

import math
from collections.abc import Sequence

import numpy as np

from ..errors import InputError, warn
from ..errors.wording import some
from ..shapes import Case, Figure, Region
from ..shapes.ground import called
from ..shapes.systems import are_the_same, portable, short_name
from . import CIRCUMRADIUS_CAP, Model

_STEEPEST_TO_TURN = 1e5  # the search tries a few times this many angles an object
_MOST_COVER = 4  # times the plot's area. No canopy has more
_LEAST_LARGEST_SIZE = 1e-9  # in the model's frame
_SITES_THAT_FILL, _LEAST_FILL = 30, 0.5  # the convex hull of 30 uniform sites covers 0.7 of a square


def check(model: Model, *cases: Case) -> None:
    """Refuse what does not combine, a start that no arrangement could hold, and a search that would not end."""
    _check_star_shapes(model, cases)
    if model.window and model.region:
        _check_same_coordinates(model.window, model.region)
    for case in cases:
        _check_case(model, case)


def check_survey(model: Model) -> None:
    """Of sites with radii."""
    check(model)
    assert model.sites and model.sites.radii is not None
    model.sites.in_frame(model.region, model.window)
    _warn_of_an_empty_window(model)
    if (cover := np.nansum(np.pi * (model.sites.radii / model.scale) ** 2)) > _MOST_COVER:
        warn(
            f"the surveyed sizes add up to {cover:.3g} times the plot's area; are they in the unit of the coordinates?"
        )


def warn_of_doubtful_sites(model: Model, *cases: Case) -> None:
    _warn_of_an_empty_window(model)
    if model.sites and model.sites.labels and (alone := [str(case) for case in cases if not case.mixture]):
        cause = f"the species of the sites {model.sites.name} are not used for {some(alone)}"
        warn(f"{cause}, since only a mixture has species")


def _warn_of_an_empty_window(model: Model) -> None:
    """Its empty part counts as surveyed, and the surroundings get the mean density of the whole."""
    if not (model.window and model.sites) or model.region or len(model.sites) < _SITES_THAT_FILL:
        return
    import shapely

    ground = model.window.in_polygons
    hull = shapely.convex_hull(shapely.linestrings(model.window.in_frame(model.sites.points)))
    if (share := shapely.intersection(hull, ground).area / ground.area) < _LEAST_FILL:
        warn(
            f"the sites span only {100 * share:.2g}% of {called('window', model.window)}, and the rest is taken as "
            "surveyed and empty; if it was not surveyed, or is in another unit, give the window of these sites"
        )


def _check_same_coordinates(window: Region, region: Region) -> None:
    are_unlike = portable(window.system) and portable(region.system) and not are_the_same(window.system, region.system)
    if are_unlike or (window.kind == "degrees") != (region.kind == "degrees"):
        ours, theirs = (short_name(each.system) or "flat coordinates" for each in (window, region))
        raise InputError(f"is in {ours}, and the region is in {theirs}; reproject one of them", "window")


def _check_case(model: Model, case: Case) -> None:
    count = model.starting_objects(case)
    if case.mixture and set(case.mixture.speeds) != {1} and not model.grows_in_time:
        raise InputError(f"of {case} need a seed rate or sites, since otherwise each object grows at once", "speeds")
    for part, figure in zip(case.parts, case.figures, strict=True):
        name = f"{part.case} (in {case})" if case.mixture else str(case)
        _check_figure(model, figure, name)
        largest = CIRCUMRADIUS_CAP / figure.circumradius
        if count and model.initial_size > largest and not model.region:
            raise InputError(
                f"{name} at r = {model.initial_size:g} would meet its own periodic image; "
                f"the most is {math.floor(largest * 1e4) / 1e4:g}",
                "initial_size",
            )
    if model.has_largest_size(case):
        _check_largest_sizes(model, case, count)
    if model.sites:
        model.sites.in_frame(model.region, model.window)
        named = set(model.sites.species_in(case).tolist())
        if unseeded := [
            str(case.species[part.species]) for part in case.parts if part.species in named and not part.share
        ]:
            raise InputError(f"some are of the species {unseeded[0]}, whose share is 0; give it any share", "sites")
    covered = count * min(figure.area for figure in case.figures) * model.initial_size**case.dimension
    if covered >= 1:
        whole = f"{'region' if model.region else 'box'}'s {'area' if case.dimension == 2 else 'volume'}"
        raise InputError(
            f"{count} starting objects of r = {model.initial_size:g} cannot be placed: for {case} they "
            f"have {covered:.3g} times the {whole}; "
            "use fewer or smaller ones",
            "initial",
        )


def _check_largest_sizes(model: Model, case: Case, starting_objects: int) -> None:
    least = min(model.largest_sizes(case))
    if least < _LEAST_LARGEST_SIZE:
        whole = "window" if model.window else "region" if model.region else "box"
        cause = f"{least * model.scale:g} is under a billionth of the {whole}; is it in the same unit?"
        raise InputError(cause, "largest_size")
    if starting_objects and model.initial_size > least:
        raise InputError(
            f"the starting objects have r = {model.initial_size * model.scale:g}, which is above the largest size, "
            f"{least * model.scale:g}; make them smaller, or leave them out",
            "initial_size",
        )


def _check_star_shapes(model: Model, cases: Sequence[Case]) -> None:
    """All are counted, since leaving them out one by one would bias a sample unnoticed."""
    if not (model.grows_in_time or model.orientation == "rotating"):
        return
    figures = {part.case: figure for case in cases for part, figure in zip(case.parts, case.figures, strict=True)}
    if not (hollow := [str(case) for case, figure in figures.items() if not figure.is_star_shaped]):
        return
    which = (
        hollow[0] if len(figures) == 1 else f"{len(hollow):,} of the {len(figures):,} shapes ({some(hollow, most=3)})"
    )
    way_out = "`Outline.star_hull()` fills in what the centre cannot see"
    if model.grows_in_time:
        cause = f"needs a shape whose centre sees every side, since {which} would leave parts of its area while growing"
        raise InputError(f"{cause}; {way_out}", model.cause_of_time)
    cause = f"the rotating rule needs a shape whose centre sees every side, which is not so for {which}"
    raise InputError(f"{cause}; {way_out}", "orientation")


def _check_figure(model: Model, figure: Figure, name: str) -> None:
    if figure.dimension > 2 and model.orientation != "random":
        raise InputError(f"means nothing for a {name}, which has no angle", "orientation")
    if figure.dimension > 2 and model.grows_in_time:
        raise InputError(f"growth at finite speed is for the plane only, not for a {name}", model.cause_of_time)
    if figure.dimension > 2 and model.region:
        raise InputError(f"is a part of the plane, so it cannot hold a {name}", "region")
    if model.orientation == "rotating" and figure.steepness > _STEEPEST_TO_TURN:
        raise InputError(
            f"{name} has a side so nearly in line with its centre that its best angle cannot be found; "
            "lower the aspect, or move the centre",
            "orientation",
        )
