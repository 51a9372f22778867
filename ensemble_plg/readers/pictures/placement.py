"""Where a GeoTIFF lies on the map."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..reading import Reading

GEOGRAPHIC = 2  # GeoTIFF's model type for longitude and latitude
_PIXEL_IS_A_POINT = 2  # the tags then speak of a pixel's centre, and not of its corner
_USER_DEFINED = 32767


class Placement(NamedTuple):
    steps: np.ndarray  # on the map: a row for one column further, and a row for one row further
    corner: np.ndarray  # of the first pixel
    system: str
    is_in_degrees: bool

    def placed(self, reading: Reading, stretch: float) -> Reading:
        """From widths of a pixel, whose height is `stretch`, to the map's coordinates."""

        def on_the_map(ring: np.ndarray) -> np.ndarray:
            return self.corner + ring[:, :1] * self.steps[0] + ring[:, 1:] / stretch * self.steps[1]

        traces = [
            trace._replace(
                rings=[on_the_map(np.asarray(ring)) for ring in trace.rings],
                y_down=False,
                coordinates="degrees" if self.is_in_degrees else "flat",
            )
            for trace in reading.traces
        ]
        named = f"in {self.system}" if self.system else "of a system that has no EPSG code, and is not kept"
        return reading._replace(traces=traces, system=self.system).noting(f"it has its map's coordinates, {named}")


def placement_in(tags: Mapping[str, Any]) -> Placement | None:
    """None if these GeoTIFF tags do not place the picture by one even rule."""
    if "ModelTransformation" in tags:
        matrix = np.reshape(tags["ModelTransformation"], (4, 4))
        steps, corner = matrix[:2, :2].T, matrix[:2, 3]
    elif "ModelTiepoint" in tags and "ModelPixelScale" in tags:
        column, row, _, x, y, _ = np.ravel(tags["ModelTiepoint"])[:6]
        steps = np.diag(np.multiply(tags["ModelPixelScale"][:2], [1, -1]))
        corner = np.array([x, y]) - column * steps[0] - row * steps[1]
    else:
        return None
    if tags.get("GTRasterTypeGeoKey") == _PIXEL_IS_A_POINT:
        corner = corner - steps.sum(axis=0) / 2
    is_in_degrees = tags.get("GTModelTypeGeoKey") == GEOGRAPHIC
    code = int(tags.get("GeographicTypeGeoKey" if is_in_degrees else "ProjectedCSTypeGeoKey", 0))
    return Placement(steps, corner, f"EPSG:{code}" if 0 < code < _USER_DEFINED else "", is_in_degrees)
