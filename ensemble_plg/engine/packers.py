"""The way into the engine: which of the three models packs a case."""

from functools import partial

from ..model import Model
from ..shapes import Case
from .common.driving import Packer
from .instant.driver import InstantPacker
from .instant.loop import grow
from .plane.setting import Plane
from .spheres.driver import SpherePacker
from .timed.driver import TimedPacker


def packer_for(case: Case, model: Model) -> Packer:
    """A packer whose kernels are compiled or loaded."""
    model.check(case)
    if case.figure.dimension > 2:
        return SpherePacker(case, model, case.figure)
    # At any speed of growth, the starting objects appear at once, so the instant loop places them.
    plane = Plane(case, model, place_at_once=partial(grow, turning=None))
    return InstantPacker(plane) if model.seed_rate is None else TimedPacker(plane)
