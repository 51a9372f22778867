"""Packings of features drawn together, and Shapely's judgement of them. It shares nothing with the engine."""

from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

import ensemble_plg as plg

from .helpers import outline_of
from .reference import DART, FRAME, HOOK, SHIFTS, STAIRS, Hollow, Reference, leaf, placed

# Round numbers make ties: sides that move at the same speed, or at twice another's.
OUTLINES = {
    "box": np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)], float),
    "tile": np.array([(-3, -4), (3, -4), (3, 4), (-3, 4)], float),
    "plus": shapely.get_coordinates(shapely.box(-1, -3, 1, 3).union(shapely.box(-3, -1, 3, 1)))[:-1],
    "dart": DART,
    "leaf": leaf(40),
}
HOLLOW = {"hook": HOOK, "frame": FRAME, "stairs": STAIRS}
WITHOUT_ASPECT = ["disk", "disk", "disk", "star"]
WITH_ASPECT = ["rectangle", "rectangle", "cross", "six_spoke", "spokes_8", "ellipse", *OUTLINES]
WITH_ASPECT += [f"polygon_{sides}" for sides in (3, 4, 5, 6, 8)]
ASPECTS = [1, 1, 1, 1, 2, 2, 3, 4, 10, 1.5, 100]

POSTS = shapely.union_all([shapely.box(i, j, i + 1, j + 1) for i in (1, 3, 5) for j in (1, 3, 5)])
REGIONS = {
    "square": shapely.box(0, 0, 1, 1),
    "ell": shapely.from_wkt("POLYGON ((0 0, 10 0, 10 4, 5 4, 5 8, 0 8, 0 0), (1 1, 1 3, 3 3, 3 1, 1 1))"),
    "posts": shapely.box(0, 0, 8, 8).difference(POSTS),
    "islands": shapely.from_wkt("MULTIPOLYGON (((0 0, 2 0, 1 2, 0 0)), ((3 0, 4 1, 3 2, 2 1, 3 0)))"),
    "strip": shapely.box(0, 0, 32, 1),
}
_ROUNDING = 1e-11  # of a place, in units of the box, at aspect 1
_SHORT_OF_A_CURVE = 0.0013  # the 64-gon in an ellipse


class Combination(NamedTuple):
    species: list  # of (name, aspect)
    shares: list | None  # None for one shape alone
    region: str | None
    objects: int
    seed: int
    options: dict

    def shape_and_aspect(self):
        shapes = [(_as_given(name), aspect) for name, aspect in self.species]
        return shapes[0] if self.shares is None else (plg.Mixture(shapes, self.shares, "mixed"), 1)

    def pack(self):
        region = self.region and _region(self.region)
        return plg.pack(*self.shape_and_aspect(), self.objects, self.seed, region=region, **self.options)


def combination(number):
    """The same for the same number."""
    rng = np.random.default_rng([25, number])

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    options = {"orientation": one_of(*("random", "aligned") * 3, "rotating")}
    if options["orientation"] != "rotating" and rng.random() < 0.7:
        options["growth_power"] = power = one_of(1, 1, 1, 1, 1, 1, 0.5, 2)
        options["seed_rate"] = one_of(1, 10, 30, 100, 200) ** (1 + 0.5 / power)
        options["growth_spread"] = one_of(0, 0, 0, 0, 0, 0.5, 1)
    options |= one_of({}, {}, {"initial": 0}, {"initial": 1}, {"initial": 16, "initial_size": 1 / 32})
    names = WITHOUT_ASPECT + WITH_ASPECT
    if "seed_rate" not in options and options["orientation"] != "rotating":
        names = names + list(HOLLOW)
    count = one_of(1, 1, 2, 2, 2, 3, 5)
    drawn = [one_of(*names) for _ in range(count)]
    aspects = [aspect for aspect in ASPECTS if aspect < 100 or options["orientation"] != "rotating"]
    species = [(name, 1 if name in WITHOUT_ASPECT else one_of(*aspects)) for name in drawn]
    shares = [one_of(1, 1, 2) for _ in species] if count > 1 else None
    region = one_of(*[None] * 6, "disk", *REGIONS)
    if region in ("islands", "strip", "posts") and options.get("initial") == 1:
        options["initial_size"] = 1 / 32  # or it might not fit
    return Combination(species, shares, region, one_of(100, 300, 400), int(rng.integers(1000)), options)


@cache
def _as_given(name):
    if name in HOLLOW:
        return outline_of(HOLLOW[name], name)
    return plg.Outline(OUTLINES[name], name) if name in OUTLINES else name


@cache
def _region(name):
    return plg.read_region(name if name == "disk" else REGIONS[name])


@cache
def figure_of(name, aspect):
    """With `swept`: the ground that it has covered at some time as it grew."""
    shape = (HOLLOW | OUTLINES).get(name, name)
    figure = Reference(shape, aspect)
    figure.swept = figure.rings
    if isinstance(shape, Hollow):
        fan = [shapely.Polygon([(0, 0), *figure.ring[k : k + 2]]) for k in range(len(figure.ring) - 1)]
        figure.swept = [np.array(shapely.union_all([each for each in fan if each.area > 1e-12]).exterior.coords)]
    return figure


class Judged:
    """A packing as Shapely's polygons."""

    def __init__(self, drawn, packing):
        self.drawn, self.packing = drawn, packing
        self.figures = [figure_of(*each) for each in drawn.species]
        self.unit = np.sqrt(np.pi if drawn.region == "disk" else REGIONS[drawn.region].area) if drawn.region else 1.0
        self.rounding = _ROUNDING * self.unit * max(aspect for _, aspect in drawn.species)
        self.reach, self.is_curved = (
            np.array([getattr(figure, name) for figure in self.figures])[packing.species]
            for name in ("reach", "curved")
        )
        self.shrunk = np.maximum(packing.r - self.rounding, packing.r / 2)
        self.swollen = packing.r * (1 + _SHORT_OF_A_CURVE * self.is_curved) + self.rounding

    def polygons(self, sizes, rings="rings", with_images=False):
        """At these sizes, and the object that each one is of."""
        packing, polygons, owners = self.packing, [], []
        for dx, dy in SHIFTS if with_images and not self.drawn.region else [(0, 0)]:
            x, y = packing.x + dx, packing.y + dy
            in_reach = np.maximum(abs(x - 0.5), abs(y - 0.5)) < 0.5 + (sizes * self.reach).max() + sizes * self.reach
            for number, figure in enumerate(self.figures):
                own = np.flatnonzero((in_reach | ((dx, dy) == (0, 0))) & (packing.species == number))
                outer, *holes = (
                    shapely.linearrings(placed(ring, x[own], y[own], packing.theta[own], sizes[own]))
                    for ring in getattr(figure, rings)
                )
                polygons.append(shapely.polygons(outer, np.stack(holes, axis=-1) if holes else None))
                owners.append(own)
        return np.concatenate(polygons), np.concatenate(owners)

    def meeting(self, sizes):
        """The pairs in which the ground that the first has swept meets the second; and who reaches past a wall."""
        has_bays = np.array([name in HOLLOW for name, _ in self.drawn.species])[self.packing.species]
        swept, sweepers = self.polygons(sizes, "swept")
        # Shrinking an outline would move the walls of its bays the wrong way.
        polygons, owners = self.polygons(np.where(has_bays, self.packing.r, sizes), with_images=True)
        first, second = shapely.STRtree(polygons).query(swept, predicate="intersects")
        pairs = np.array([sweepers[first], owners[second]])
        if self.drawn.region == "disk":
            corners, whose = shapely.get_coordinates(swept, return_index=True)
            outside = whose[np.hypot(*corners.T) > 1]
        elif self.drawn.region:
            shapely.prepare(REGIONS[self.drawn.region])
            outside = ~shapely.covers(REGIONS[self.drawn.region], swept)
        else:
            outside = sizes[sweepers] * self.reach[sweepers] > 0.5
        return pairs[:, pairs[0] != pairs[1]], np.unique(sweepers[outside])

    def stop_times(self, error):
        packing, power = self.packing, self.drawn.options["growth_power"]
        speed = np.where(packing.speed > 0, packing.speed, np.inf)
        return packing.born + (np.maximum(packing.r + error, 0) / speed) ** (1 / power)

    def faults(self):
        """In words; none if it is right."""
        packing, options = self.packing, self.drawn.options
        usual = 0 if self.drawn.region else 8 if self.drawn.shares is None and self.drawn.species[0][1] >= 100 else 4
        starting = options.get("initial", usual)
        (first, second), outside = self.meeting(self.shrunk)
        overlapping = np.column_stack([first, second])[first > second]  # a later one may lie in an earlier one's bay

        (first, second), at_the_edge = self.meeting(self.swollen)
        judged = np.arange(starting, len(packing))
        if packing.born is None:
            was_there = second < first
        else:  # the other had its final size by then; and no object that is left out had been born
            latest = self.stop_times(self.rounding)
            was_there = self.stop_times(-self.rounding)[second] <= latest[first] * (1 + 1e-14)
            judged = judged[latest[judged] < packing.born[-1]]
        without_reason = np.setdiff1d(judged, [*first[was_there], *at_the_edge])
        found = {"overlap": overlapping, "lie outside": outside, "stopped for no reason": without_reason}
        return [f"{which[:3].tolist()} {fault}" for fault, which in found.items() if len(which)]


def faults_of(drawn):
    return [f"{drawn}: {fault}" for fault in Judged(drawn, drawn.pack()).faults()]
