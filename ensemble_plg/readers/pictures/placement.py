"""Where a GeoTIFF lies on the map."""

import math
from typing import NamedTuple

import numpy as np
from tifffile import TiffPage

from ...shapes.geometry import length
from ...shapes.traces import Coordinates
from ..reading import Reading

_MODEL_TYPES: dict[object, Coordinates] = {1: "flat", 2: "degrees"}
_PIXEL_IS_A_POINT = 2  # the tags then speak of a pixel's centre, and not of its corner
_USER_DEFINED = 32767


class Placement(NamedTuple):
    steps: np.ndarray  # on the map: a row for one column further, and a row for one row further
    corner: np.ndarray  # of the first pixel
    system: str
    coordinates: Coordinates
    is_by_a_matrix: bool

    def placed(self, reading: Reading, stretch: float) -> Reading:
        """From widths of a pixel, whose height is `stretch`, to the map's coordinates."""

        def on_the_map(ring: np.ndarray) -> np.ndarray:
            return self.corner + ring[:, :1] * self.steps[0] + ring[:, 1:] / stretch * self.steps[1]

        traces = [each._replace(rings=list(map(on_the_map, each.rings)), y_down=False) for each in reading.traces]
        traces = [each._replace(coordinates=self.coordinates, system=self.system) for each in traces]
        named = f"in {self.system}" if self.system else "but no EPSG code for their system"
        return reading._replace(traces=traces).noting(f"it has its map's coordinates, {named}")


def placement_of(page: TiffPage) -> tuple[float | None, Placement | None]:
    """A pixel's height over its width on the ground, and the picture's place; each if the tags give it by one rule."""
    keys = page.geotiff_tags or {}  # which lacks even the following, where no system is named
    matrix, scale, tie = (page.tags.valueof(f"Model{name}Tag") for name in ("Transformation", "PixelScale", "Tiepoint"))
    if matrix is not None:
        matrix = np.reshape(matrix, (4, 4))
        steps, pixel, point = matrix[:2, :2].T, np.zeros(2), matrix[:2, 3]
    elif scale is not None and all(scale[:2]):
        if tie is None:
            return abs(scale[1] / scale[0]), None
        steps, pixel, point = np.diag([scale[0], -scale[1]]), np.ravel(tie)[:2], np.ravel(tie)[3:5]
    else:
        return None, None
    coordinates = _MODEL_TYPES.get(keys.get("GTModelTypeGeoKey"), "map")
    latitude = point[1] + ((np.array([page.imagewidth, page.imagelength]) / 2 - pixel) * steps[:, 1]).sum()
    width, height = length(steps * [math.cos(math.radians(latitude)) if coordinates == "degrees" else 1, 1])
    corner = point - pixel[0] * steps[0] - pixel[1] * steps[1]
    if keys.get("GTRasterTypeGeoKey") == _PIXEL_IS_A_POINT:
        corner = corner - steps.sum(axis=0) / 2
    code = int(keys.get("GeographicTypeGeoKey" if coordinates == "degrees" else "ProjectedCSTypeGeoKey", 0))
    system = f"EPSG:{code}" if 0 < code < _USER_DEFINED else ""
    return float(height) / float(width), Placement(steps, corner, system, coordinates, matrix is not None)
