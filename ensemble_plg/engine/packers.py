"""The way into the engine: which of the three models packs a case."""

import threading
from functools import lru_cache, partial

from ..model import Model
from ..model.checks import check
from ..shapes import Case
from .common.driving import Packer


def packer_for(case: Case, model: Model) -> Packer:
    """A packer whose kernels are compiled or loaded. Only its own model is imported, which shortens a run's start."""
    is_small = case.own_shape is None and case.dimension == 2 and not (model.region or model.sites)
    return _remembered(case, model, threading.get_ident()) if is_small else _new_packer(case, model)


@lru_cache(maxsize=16)
def _remembered(case: Case, model: Model, thread: int) -> Packer:
    """Making one takes longer than a short packing. It holds scratch memory, so each thread has its own."""
    return _new_packer(case, model)


def _new_packer(case: Case, model: Model) -> Packer:
    check(model, case)
    if case.dimension > 2:
        from .spheres.driver import SpherePacker

        return SpherePacker(case, model, case.figure)

    if model.window:
        from .windows.driver import WindowPacker

        return WindowPacker(case, model)

    from .instant.driver import InstantPacker
    from .instant.loop import grow
    from .plane.setting import Plane

    # At any speed of growth, the starting objects appear at once, so the instant loop places them.
    plane = Plane(case, model, place_at_once=partial(grow, turning=None))
    if not model.grows_in_time:
        return InstantPacker(plane, plane.start)

    from .timed.driver import TimedPacker

    timed = TimedPacker(plane)
    # Without a seed rate, the sites grow first, and are the start of an instant packing.
    return timed if model.seed_rate else InstantPacker(plane, timed.grow_sites)
