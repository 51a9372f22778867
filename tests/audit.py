"""Packings of features drawn together, and Shapely's judgement of them. It shares nothing with the engine."""

import re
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
_SLACK = 0.01
_SHORT_OF_A_CURVE = 0.0013  # the 64-gon in an ellipse


class Combination(NamedTuple):
    species: list  # of (name, aspect)
    shares: list | None  # None for one shape alone
    region: str | None
    objects: int
    seed: int
    options: dict
    traits: dict = {}  # of the mixture
    is_grouped: bool = False  # whether the first two shapes are one species

    def shape_and_aspect(self):
        shapes = [(_as_given(name), aspect) for name, aspect in self.species]
        if self.shares is None:
            return shapes[0]
        if self.is_grouped:
            shapes[:2] = [plg.Mixture(shapes[:2], name="group")]
        traits = {name: values[: len(shapes)] for name, values in self.traits.items()}
        return plg.Mixture(shapes, self.shares[: len(shapes)], "mixed", **traits), 1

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
    has_sites = options["orientation"] != "rotating" and rng.random() < 0.25
    names = WITHOUT_ASPECT + WITH_ASPECT
    if "seed_rate" not in options and not has_sites and options["orientation"] != "rotating":
        names = names + list(HOLLOW)
    count = one_of(1, 1, 2, 2, 2, 3, 5)
    drawn = [one_of(*names) for _ in range(count)]
    aspects = [aspect for aspect in ASPECTS if aspect < 100 or options["orientation"] != "rotating"]
    species = [(name, 1 if name in WITHOUT_ASPECT else one_of(*aspects)) for name in drawn]
    shares = [one_of(1, 1, 2) for _ in species] if count > 1 else None
    region = one_of(*[None] * 6, "disk", *REGIONS)
    if region in ("islands", "strip", "posts") and options.get("initial") == 1:
        options["initial_size"] = 1 / 32  # or it might not fit
    unit, traits = _unit_of(region), {}
    if rng.random() < 0.2:
        options["largest_size"] = unit * one_of(1 / 32, 1 / 16, 0.05)
    if shares and rng.random() < 0.2:
        traits["largest_sizes"] = [one_of(None, unit / 32, unit / 16) for _ in species]
    if shares and (has_sites or "seed_rate" in options) and rng.random() < 0.3:
        traits["speeds"] = [one_of(1, 1, 2, 0.5, 3) for _ in species]
    if has_sites or "largest_size" in options or "largest_sizes" in traits:
        options.pop("initial", None)
    if has_sites:
        options["sites"] = _sites(region, one_of(4, 8, 10), one_of("lattice", "thinned", "staggered", "random"), rng)
    objects, seed = one_of(100, 300, 400), int(rng.integers(1000))
    return Combination(species, shares, region, objects, seed, options, traits, count > 2 and rng.random() < 0.5)


def on_many_sites(number):
    """With a thousand or so, of which most are settled among their neighbours; or None, if it can have no sites."""
    drawn, rng = combination(number), np.random.default_rng([29, number])
    if "sites" not in drawn.options:
        return None
    kind = rng.choice(["lattice", "thinned", "staggered", "random", "random", "clumped"])
    sites = _sites(drawn.region, 32, kind, rng)
    options = drawn.options | {"sites": sites}
    if rng.random() < 0.8:  # with a seed rate, none is settled
        options.pop("seed_rate", None)
    return drawn._replace(objects=len(sites), options=options)


def _unit_of(region):
    return np.sqrt(np.pi if region == "disk" else REGIONS[region].area) if region else 1.0


def _sites(region, across, kind, rng):
    """On a lattice, many meet at the same moment, corner to corner or side to side."""
    ground = shapely.Point(0, 0).buffer(1) if region == "disk" else REGIONS[region or "square"]
    places = np.array([(i + (j % 2) / 2 * (kind == "staggered"), j) for i in range(across) for j in range(across)])
    places = rng.random(places.shape) if kind == "random" else (places + 0.5 * bool(region)) / across
    if kind == "clumped":
        places = (rng.random((8, 2))[rng.integers(8, size=len(places))] + rng.normal(0, 0.02, places.shape)) % 1
    low, high = np.reshape(ground.bounds, (2, 2))
    points = low + (high - low) * places[rng.random(len(places)) < (0.6 if kind == "thinned" else 1)]
    inside = points[shapely.contains_xy(ground.buffer(-1e-3), *points.T)] if region else points
    return inside.tolist() if len(inside) else [ground.representative_point().coords[0]]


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
        self.unit = _unit_of(drawn.region)
        self.rounding = _ROUNDING * self.unit * max(aspect for _, aspect in drawn.species)
        self.reach, self.is_curved = (
            np.array([getattr(figure, name) for figure in self.figures])[packing.parts] for name in ("reach", "curved")
        )
        self.shrunk = np.maximum(packing.r - self.rounding, packing.r / 2)
        self.swollen = packing.r * (1 + _SHORT_OF_A_CURVE * self.is_curved) + self.rounding

    def polygons(self, sizes, rings="rings", with_images=False, beyond=0):
        """At these sizes, and the object that each one is of. Images that lie `beyond` others' reach may be added."""
        packing, polygons, owners = self.packing, [], []
        for dx, dy in SHIFTS if with_images and not self.drawn.region else [(0, 0)]:
            x, y = packing.x + dx, packing.y + dy
            in_reach = (
                np.maximum(abs(x - 0.5), abs(y - 0.5)) < 0.5 + beyond + (sizes * self.reach).max() + sizes * self.reach
            )
            for number, figure in enumerate(self.figures):
                own = np.flatnonzero((in_reach | ((dx, dy) == (0, 0))) & (packing.parts == number))
                outer, *holes = (
                    shapely.linearrings(placed(ring, x[own], y[own], packing.theta[own], sizes[own]))
                    for ring in getattr(figure, rings)
                )
                polygons.append(shapely.polygons(outer, np.stack(holes, axis=-1) if holes else None))
                owners.append(own)
        return np.concatenate(polygons), np.concatenate(owners)

    def meeting(self, sizes):
        """The pairs in which the ground that the first has swept meets the second; and who reaches past a wall."""
        has_bays = np.array([name in HOLLOW for name, _ in self.drawn.species])[self.packing.parts]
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
        packing, power = self.packing, self.drawn.options.get("growth_power", 1)
        speed = np.where(packing.speed > 0, packing.speed, np.inf)
        return packing.born + (np.maximum(packing.r + error, 0) / speed) ** (1 / power)

    def largest_sizes(self):
        by_species = [each or np.inf for each in self.drawn.traits.get("largest_sizes", [None] * len(self.figures))]
        return np.minimum(np.array(by_species)[self.packing.species], self.drawn.options.get("largest_size", np.inf))

    def faults(self):
        """In words, and none if it is right. Then who may have stopped whom, who was judged, and who is at an edge."""
        packing, options, largest = self.packing, self.drawn.options, self.largest_sizes()
        sites = len(options.get("sites", ()))
        usual = 8 if self.drawn.shares is None and self.drawn.species[0][1] >= 100 else 4
        has_largest = (
            "largest_size" in options or min(getattr(packing.case.mixture, "largest_sizes", [np.inf])) < np.inf
        )
        starting = options.get("initial", 0 if self.drawn.region or sites or has_largest else usual)
        (first, second), outside = self.meeting(self.shrunk)
        overlapping = np.column_stack([first, second])[first > second]  # a later one may lie in an earlier one's bay

        (first, second), at_the_edge = self.meeting(self.swollen)
        judged, was_there = np.arange(starting, len(packing)), second < first
        if packing.born is not None:  # the other had its final size by then
            latest = self.stop_times(self.rounding)
            in_time = self.stop_times(-self.rounding)[second] <= latest[first] * (1 + 1e-14)
            was_there = (
                in_time if "seed_rate" in options else np.where(np.maximum(first, second) < sites, in_time, was_there)
            )
        if "seed_rate" in options:  # and no object that is left out had been born
            judged = judged[latest[judged] < packing.born[-1]]
        is_full_grown = packing.r > largest * (1 - 1e-12)
        found = {
            "overlap": overlapping,
            "lie outside": outside,
            "are too large": np.flatnonzero(packing.r > largest),
            "stopped for no reason": np.setdiff1d(
                judged, [*first[was_there], *at_the_edge, *np.flatnonzero(is_full_grown)]
            ),
        }
        return _in_words(found), (first[was_there], second[was_there]), judged, at_the_edge

    def faults_of_the_survey(self, stoppers, judged, at_the_edge):
        """Of `stopped_by`, `contacts` and `distance`."""
        packing, count, by = self.packing, len(self.packing), self.packing.stopped_by
        is_stopped = by[judged] >= 0
        stopped, alone = judged[is_stopped], judged[~is_stopped]
        is_full_grown = (packing.r > self.largest_sizes() * (1 - 1e-12)) | (packing.r * self.reach > 0.5 - 1e-12) & (
            not self.drawn.region
        )
        at_a_wall = np.isin(alone, at_the_edge) & bool(self.drawn.region)
        is_right_alone = np.where(is_full_grown[alone], by[alone] == -1, at_a_wall & (by[alone] == -2))

        contacts = packing.contacts(_SLACK) @ [1, count]
        may, must = (self.later_meets(sign) @ [1, count] for sign in (1, -1))
        return _in_words(
            {
                "have the wrong stopper": stopped[
                    ~np.isin(stopped * count + by[stopped], stoppers[0] * count + stoppers[1])
                ],
                "lack their stopper": alone[~is_right_alone],
                "are no contacts": np.setdiff1d(contacts, may),
                "are missing from the contacts": np.setdiff1d(must, contacts),
                "points have the wrong distance": self.wrong_distances(),
            }
        )

    def later_meets(self, sign):
        """The pairs (earlier, later) that meet if the later has the slack: with room for doubt, or for sure."""
        curves = np.where(self.is_curved & (sign > 0), 1 + _SHORT_OF_A_CURVE, 1)
        swept, sweepers = self.polygons(self.packing.r * (1 + _SLACK) * curves + sign * self.rounding, "swept")
        polygons, owners = self.polygons(self.packing.r * curves, with_images=True)
        first, second = shapely.STRtree(polygons).query(swept, predicate="intersects")
        pairs = np.column_stack([owners[second], sweepers[first]])
        return pairs[pairs[:, 0] < pairs[:, 1]]

    def wrong_distances(self):
        region = self.drawn.region
        ground = shapely.Point(0, 0).buffer(1, quad_segs=16) if region == "disk" else REGIONS[region or "square"]
        low, high = np.reshape(ground.bounds, (2, 2))
        places = np.random.default_rng(self.drawn.seed).uniform(low, high, (40, 2))
        points, polygons = shapely.points(places), self.polygons(self.packing.r, with_images=True, beyond=0.5)[0]
        expected = shapely.STRtree(polygons).query_nearest(points, return_distance=True, all_matches=False)[1]
        if region:
            expected = np.minimum(expected, shapely.distance(points, ground.boundary)) * shapely.contains(
                ground, points
            )
        curves = (self.packing.r * self.is_curved).max() + (region == "disk")
        return np.flatnonzero(
            abs(self.packing.distance(places) - expected) > self.rounding + _SHORT_OF_A_CURVE * curves
        )


def _in_words(found):
    return [f"{which[:3].tolist()} {fault}" for fault, which in found.items() if len(which)]


def faults_of(drawn):
    try:
        packing = drawn.pack()
    except plg.InputError as error:
        if not (placed := re.search(r"the first (\d+) cover the whole area", str(error))):
            raise
        packing = (drawn := drawn._replace(objects=int(placed[1]))).pack()
        assert packing.phi[-1] < 1e-7
    judged = Judged(drawn, packing)
    faults, *reasons = judged.faults()
    return [f"{drawn}: {fault}" for fault in faults or judged.faults_of_the_survey(*reasons)]
