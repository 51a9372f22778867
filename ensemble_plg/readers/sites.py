"""Sites, from what users give."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..shapes import Sites

SitesLike: TypeAlias = Sites | ArrayLike


def read_sites(source: SitesLike) -> Sites:
    """The points on which objects are born at time 0.

    Parameters
    ----------
    source
        An array over (site, xy).

    Returns
    -------
    Sites
    """
    if isinstance(source, Sites):
        return source
    points = np.asarray(source, float)
    if points.ndim != 2 or points.shape[1] != 2 or not len(points) or not np.isfinite(points).all():
        raise InputError("must be finite numbers over (site, xy)", "sites")
    return Sites("sites", points)
