"""All pairs in a region, and every side of every wall for each object. It shares nothing with the package."""

import numpy as np
import shapely
from scipy.optimize import brentq

from .reference import AllPairs, ellipse_contact, ellipse_to_polygon, placed, polygon_contact


class Sides:
    """The walls of a Shapely polygon or multipolygon, which stands still like one more object."""

    def __init__(self, polygon):
        self.polygon = polygon
        self.rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(polygon))]

    def contains(self, x, y):
        return shapely.contains_xy(self.polygon, x, y)

    def contact(self, figure, new):
        as_it_lies = np.array([[0.0], [0.0], [0.0], [1.0]])
        if figure.curved:
            return ellipse_to_polygon(figure.aspect, new, self.rings, as_it_lies)
        return polygon_contact(figure.rings, new, self.rings, as_it_lies)


class UnitCircle:
    def contains(self, x, y):
        return np.hypot(x, y) < 1

    def contact(self, figure, new):
        if figure.curved:
            return ellipse_contact(figure.aspect, new, 1, (0.0, 0.0, 0.0, 1.0))
        return brentq(lambda r: np.hypot(*placed(figure.ring, *new, r)[0].T).max() - 1, 0, 3, xtol=1e-17, rtol=9e-16)


class Walled(AllPairs):
    """Nothing is periodic, and the walls take the place of the cap."""

    shifts = np.zeros((1, 2))

    def __init__(self, species, walls):
        super().__init__(species)
        self.walls = walls

    def size_alone(self, figure, new):
        return self.walls.contact(figure, new) if self.walls.contains(*new[:2]) else -1.0
