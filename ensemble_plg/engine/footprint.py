"""How much memory a packing needs. It imports no Numba, so that a run can be planned without."""

from ..errors import InputError
from ..host import memory
from ..model import Model
from ..model.crowded_start import all_sites, extra_births
from ..model.summary_axes import kept_columns
from ..shapes import Case
from .plane.crowding import needle_spread

# Upper ends of what the benchmark measures.
PROCESS_BYTES = 250 * 2**20
BYTES_AN_OBJECT = 160
_BYTES_A_SPHERE = {3: 170, 4: 400, 5: 900, 6: 2200}
_BYTES_A_GROWER = 400
_TOO_FEW_BYTES_TO_ASK = 2**23  # asking the system what is free takes longer than a short packing
_COPIES_IN_TRANSIT = 3.5
_MIXED_COPIES = 6 / 5  # each copy of an object also holds its species
_BYTES_A_SPECIES, _BYTES_A_VERTEX = 4000, 450  # the mixture itself, and its tables while they are built
_BYTES_A_CORNER = 300  # of a region: its rings, and the tree of its sides while that is built
_BYTES_FOR_WALLS = 25  # an object: what the cells know of the walls
# Cells that lie across a wall are partly empty. They take about 250 bytes × the wall's length × √objects, which these
# two bound. Along a longer wall than the last, each cell serves several stretches.
_BYTES_A_WALL_LENGTH, _BYTES_A_WALL_LENGTH_AN_OBJECT = 125_000, 0.125
_LONGEST_WALL = 2500


def packing_bytes(case: Case, model: Model, objects: int, keep: bool) -> float:
    """The peak of a process that packs so many objects."""
    if case.dimension > 2:
        each: float = _BYTES_A_SPHERE[case.dimension]
    else:
        each = BYTES_AN_OBJECT + 25 * (needle_spread(case, model) - 1)
    if case.mixture:
        each *= _MIXED_COPIES
    if model.frame:
        each += _BYTES_FOR_WALLS + _BYTES_A_WALL_LENGTH_AN_OBJECT * min(model.frame.wall_length, _LONGEST_WALL)
    extra = (extra_births(model, case) + all_sites(model)) * (each + _BYTES_A_GROWER)
    if keep:
        each += _COPIES_IN_TRANSIT * kept_bytes(case, model)
    return PROCESS_BYTES + mixture_bytes(case) + _region_bytes(model) + extra + objects * each


def mixture_bytes(case: Case) -> int:
    """What a process needs for a mixture's species, however few the objects."""
    if not case.mixture:
        return 0
    return _BYTES_A_SPECIES * len(case.parts) + _BYTES_A_VERTEX * case.mixture.vertex_count


def _region_bytes(model: Model) -> float:
    """What a process needs for a region, however few the objects."""
    if not model.region:
        return 0
    corners = sum(map(len, model.region.rings))
    return _BYTES_A_CORNER * corners + _BYTES_A_WALL_LENGTH * min(model.region.wall_length, _LONGEST_WALL)


def kept_bytes(case: Case, model: Model) -> int:
    """Of one object."""
    return 8 * len(kept_columns(case, model))


def most_objects_that_fit(case: Case, model: Model) -> int:
    """In one packing that is kept, in this process."""
    fixed = packing_bytes(case, model, 0, keep=True)
    free = memory.usable_bytes() - (fixed - PROCESS_BYTES)
    return int(0.95 * free / (packing_bytes(case, model, 1, keep=True) - fixed))  # what is free drifts


def check_packing_fits(case: Case, model: Model, objects: int) -> None:
    need = packing_bytes(case, model, objects, keep=True) - PROCESS_BYTES
    if need > _TOO_FEW_BYTES_TO_ASK and need > (free := memory.usable_bytes()):
        raise InputError(
            f"{objects:,} objects need about {memory.in_gib(need)}, and {memory.in_gib(free)} is free", "objects"
        )
