"""Whether exact polygons are what a rendering shows. They are compared as pixels, which bounds the time it takes."""

from typing import Any

import numpy as np
import shapely
from PIL import Image, ImageDraw
from scipy import ndimage

_MOST_PIXELS = 600  # along a side
_BLUR = 2  # pixels within which an edge is sure
_TIP = 8  # pixels that a sharp tip may lose in the rendering
_MOST_ASTRAY = 0.005  # of the area may lie beyond the blur and the stroke
_FARTHEST = 0.02  # of the extent: no part may stray farther, however thin
_MITRE = 4  # half widths by which a stroke may stand out at a corner


def are_alike(piece: Any, exact: list[Any], pixel: float, stroke: float = 0) -> bool:
    """`pixel` is the side of the rendering's, and `stroke` how far a stroke reaches to either side of a path."""
    lowest, highest = np.reshape(shapely.total_bounds([piece, *exact]), (2, 2))
    extent = (highest - lowest).max()
    pixel = max(pixel, extent / _MOST_PIXELS)
    size = np.ceil((highest - lowest) / pixel).astype(int) + 1
    seen, meant = _drawn(list(shapely.get_parts(piece)), lowest, pixel, size), _drawn(exact, lowest, pixel, size)
    near = _BLUR + stroke / pixel
    far = _TIP + (_MITRE * stroke + _FARTHEST * extent) / pixel
    for one, other in ((seen, meant), (meant, seen)):
        distances = ndimage.distance_transform_edt(~other)[one]
        if np.count_nonzero(distances > near) > _MOST_ASTRAY * len(distances) + _TIP or distances.max() > far:
            return False
    return True


def _drawn(polygons: list[Any], origin: np.ndarray, pixel: float, size: np.ndarray) -> np.ndarray:
    """With their edges, so that no thin part is lost. The widest come first, since others may lie in their holes."""
    image = Image.new("1", tuple(size.tolist()))
    pen = ImageDraw.Draw(image)
    for polygon in sorted(polygons, key=lambda each: -each.envelope.area):
        for place, ring in enumerate(shapely.get_rings(polygon)):
            corners = (shapely.get_coordinates(ring) - origin) / pixel
            pen.polygon(corners.ravel().tolist(), fill=1 if place == 0 else 0, outline=1)
    return np.asarray(image)
