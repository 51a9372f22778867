"""What is done to the traces of any format: those that are not flat are faulted, and small ones are left out."""

import numpy as np
import shapely

from ..errors import InputError
from ..errors.wording import counted
from ..shapes.projection import Projection
from ..shapes.traces import Trace, usable_points
from .reading import Reading

_STEEP = 0.2  # of its width. At that slope, the view from above is 2% narrower than the outline
_LEVEL = 1e-3  # likewise; less is rounding
_ROUNDING = 1e-9  # of an area: one that is just the least is kept
_ON_A_MAP = 100  # times its width from the origin


def with_relief_judged(reading: Reading) -> Reading:
    """On a map, the third coordinate is a height, and the outline is seen from above. Elsewhere it must be small."""
    traces, uneven = [], 0
    for trace in reading.traces:
        if trace.relief and len(points := usable_points(trace.rings[0])):
            width = np.ptp(points, axis=0).min()
            is_on_a_map = trace.coordinates == "degrees" or abs(points).max() > _ON_A_MAP * np.ptp(points, axis=0).max()
            if trace.relief > _STEEP * width and not is_on_a_map:
                cause = f"is not flat: z varies by {trace.relief:.3g}, and the outline is {width:.3g} across"
                trace = trace._replace(
                    fault=f"{cause}; turn it into the plane, or save only x and y to see it from above"
                )
            elif trace.relief > _LEVEL * width:
                uneven += 1
        traces.append(trace)
    reading = reading._replace(traces=traces)
    return reading.noting(f"z varies in {counted(uneven, 'outline')}, seen here from above") if uneven else reading


def is_smaller(trace: Trace, least_area: float) -> bool:
    """One that crosses itself is judged by the box around it, and one that cannot be measured stays to be faulted."""
    rings = [usable_points(ring) for ring in trace.rings]
    if not len(rings[0]):
        return False
    if trace.coordinates == "degrees":
        try:
            rings = list(map(Projection(rings[0]).of_ring, rings))
        except InputError:
            return False
    outer, *holes = (ring - rings[0][0] for ring in rings)
    polygon = shapely.Polygon(outer, [hole for hole in holes if len(hole) >= 3]) if len(outer) >= 3 else None
    area = shapely.area(polygon) if shapely.is_valid(polygon) else np.ptp(outer, axis=0).prod()
    return bool(area < least_area * (1 - _ROUNDING))
