"""Making one packing: of so many objects, or down to a porosity."""

from __future__ import annotations  # so that help() shows the names of types

import contextlib
import math
from typing import TYPE_CHECKING

import numpy as np

from ..arguments.aliases import Count, Number
from ..arguments.checks import real_number, round_up, whole_number
from ..engine.footprint import check_packing_fits, most_objects_that_fit
from ..errors import InputError
from ..host.progress import Progress
from ..model import HELD_APART, MOST_OBJECTS, Model
from ..model.checks import check, warn_of_doubtful_sites
from ..model.crowded_start import check_in_proportion, crowd_of_a_plot, crowded_objects, extra_births, warn_of_sites
from ..shapes import Case, ShapeLike, make_case
from . import Packing

if TYPE_CHECKING:
    from ..readers.regions import RegionLike
    from ..readers.sites import SitesLike

Columns = dict[str, np.ndarray]

_USUAL_OBJECTS = 1000
_SECONDS_UNSEEN = 2
_FIRST_TRY = 10_000  # objects
_TO_SEE_A_SLOPE = 30  # times the objects of the start, crowded or placed
_LONGEST_STEP = 30  # times the objects so far: a goal that is this near is gone to straight
_USUAL_STEP = 10  # and a farther one is approached by this


def pack(
    shape: ShapeLike,
    aspect: Number = 1,
    objects: Count | None = None,
    seed: Count = 0,
    *,
    orientation: str = "random",
    initial: Count | None = None,
    initial_size: Number = 0.125,
    seed_rate: Number | None = None,
    growth_power: Number = 1.0,
    growth_spread: Number = 0.0,
    region: RegionLike | None = None,
    largest_size: Number | None = None,
    sites: SitesLike | None = None,
    window: RegionLike | None = None,
    porosity: Number | None = None,
    progress: bool = True,
) -> Packing:
    """Pack one box: the very member that `simulate` runs for this shape, aspect, seed and model.

    Parameters
    ----------
    shape
        A name such as "disk" or "cross", an `Outline`, a list of vertices, a Shapely polygon or a `Mixture`.
    aspect
        The long side over the short, from 1 to 10,000. It is 1 by default for every shape, unlike in `simulate`.
    objects
        How many, the starting ones included; by default 1000, or as many as there are sites.
    seed
        The random seed.
    orientation
        "random", "aligned", or "rotating" to the angle at which each object grows largest.
    initial, initial_size
        The number of starting objects (by default 4, or 8 from aspect 100, or none with a region, a largest size
        or sites), and their r.
    seed_rate
        The nucleation rate: nuclei that fall on the box in unit time. Without it, each object grows at once.
    growth_power, growth_spread
        With `seed_rate` or `sites`: size = speed × age^power, and ln speed has this standard deviation.
    region
        Walls in place of the periodic box: "square", "disk", a file of outlines, or a Shapely polygon or multipolygon.
        The result is in its coordinates, but the options above are in units in which its area is 1.
    largest_size
        No object's r exceeds it. In a window or a region, it is in their units.
    sites
        Points on which objects are born at time 0, to grow side by side: anything that `read_sites` takes.
    window
        The area in which the sites were surveyed, read as a region is; or "hull", for their convex hull. Its edge is no
        wall: the stand goes on beyond it, drawn anew for each packing.
    porosity
        In place of `objects`: stop at the first object after which Φ is at most this.
    progress
        Whether to show it, if the packing takes long.

    Returns
    -------
    Packing
        `x`, `y`, `theta`, `r` and `phi` hold one value for each object.

    Raises
    ------
    InputError
        For an unknown shape, a value out of range, options that do not go together, or too little memory.

    See Also
    --------
    simulate : many packings, with errors.
    draw : shows it.
    export : writes it.

    Examples
    --------
    >>> packing = plg.pack("cross", aspect=3, objects=1000, seed=7)
    >>> print(f"{packing.phi[-1]:.4f}")
    0.2867
    """
    given = dict(locals())
    case, seed = make_case(shape, aspect), whole_number(seed, "seed")
    if any(given[name] is not None for name in HELD_APART):
        from ..readers.ground import read_ground

        given |= read_ground(given)[0]
    model = Model.of(given)
    check(model, case)
    warn_of_doubtful_sites(model, case)
    if porosity is None:
        count = whole_number(
            model.site_count or _USUAL_OBJECTS if objects is None else objects, "objects", 1, MOST_OBJECTS
        )
        warn_of_sites(model, count)
        return Packing.of(case, model, seed, _packed(case, model, seed, count, progress))
    if objects is not None:
        raise InputError("decides the number of objects, so give it or `objects`, and not both", "porosity")
    if not 0 < (goal := real_number(porosity, "porosity")) < 1:
        raise InputError(f"is the share of the area that is left, between 0 and 1, not {porosity}", "porosity")
    columns = _down_to(goal, case, model, seed, progress)
    warn_of_sites(model, len(columns["r"]))
    return Packing.of(case, model, seed, columns)


def _packed(case: Case, model: Model, seed: int, objects: int, is_shown: bool) -> Columns:
    check_in_proportion(model, case, objects)
    check_packing_fits(case, model, objects)

    from ..engine.machine.pages import let_go_if_large
    from ..engine.packers import packer_for

    packer = packer_for(case, model)
    with contextlib.closing(Progress(is_shown, "objects", _SECONDS_UNSEEN)) as progress:
        progress.expect(objects)
        columns = packer.pack(seed, objects, True, lambda placed: progress.advance(in_hand=placed)).objects
    let_go_if_large()
    return columns


def _down_to(goal: float, case: Case, model: Model, seed: int, is_shown: bool) -> Columns:
    """A longer packing starts with the shorter one, so each try tells how long the next must be."""
    if model.sites and (columns := _up_to(goal, _packed(case, model, seed, model.site_count, is_shown))):
        return columns  # they may leave no room for more
    if model.window:
        raise InputError(
            f"the sites leave more than {goal:g}, and later nuclei are not modelled in a `window`", "porosity"
        )
    start = max(crowded_objects(model), model.starting_objects(case))
    objects = int(max(_FIRST_TRY, _TO_SEE_A_SLOPE * start, extra_births(model, case)))
    most = min(most_objects_that_fit(case, model), MOST_OBJECTS)
    while True:
        columns = _packed(case, model, seed, objects, is_shown)
        if enough_of_them := _up_to(goal, columns):
            return enough_of_them
        fewest, likely, enough = _objects_needed(columns["phi"], goal)
        if objects < _TO_SEE_A_SLOPE * crowd_of_a_plot(model, case):  # the slope is not yet that of the power law
            fewest, enough = 0, _USUAL_STEP * objects
        if fewest > most or objects >= most:
            raise InputError(
                f"{goal:g} needs {_about(likely)} objects of {case}, and at most {most:,} fit in memory; "
                f"the first {objects:,} leave {columns['phi'][-1]:.3g}",
                "porosity",
            )
        del columns
        objects = min(most, int(enough) if enough < _LONGEST_STEP * objects else _USUAL_STEP * objects)


def _up_to(goal: float, columns: Columns) -> Columns:
    """The objects up to the first that leaves no more pore than this; or nothing, if none does."""
    if columns["phi"][-1] > goal:
        return {}
    count = int(np.argmax(columns["phi"] <= goal)) + 1
    return {name: values[:count].copy() for name, values in columns.items()}


def _objects_needed(phi: np.ndarray, goal: float) -> tuple[float, float, float]:
    """By the slope of the last decade: at the fewest, most likely, and surely enough.

    The slope's doubt is its noise, and how much it has changed between the two halves of that decade.
    """
    n = len(phi)
    first, middle, last = np.log(phi[[n // 10 - 1, int(n / 10**0.5) - 1, -1]])
    early, late = 2 * (first - middle) / math.log(10), 2 * (middle - last) / math.log(10)
    doubt = abs(late - early) + 8 * late / math.sqrt(n)
    slopes = np.array([late + doubt, late, max(late - doubt, late / 2)])
    with np.errstate(over="ignore", divide="ignore"):
        fewest, likely, enough = n * np.exp((last - math.log(goal)) / slopes)
    return fewest, likely, 1.05 * enough


def _about(count: float) -> str:
    if count < 1e12:
        return f"about {round_up(count):,.0f}"
    return f"about 1e{math.log10(count):.0f}" if math.isfinite(count) else "over 1e300"
