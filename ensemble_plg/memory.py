"""How much memory a run needs, and how much this process may use."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from .crowded_start import extra_births
from .engine.grid.crowding import needle_spread
from .errors import InputError
from .model import Model
from .shapes import Case
from .summary_axes import kept_columns
from .system import address_space_bytes

# Upper ends of what the benchmark measures.
PROCESS_BYTES = 250 * 2**20
BYTES_AN_OBJECT = 160
_BYTES_A_SPHERE = {3: 170, 4: 400, 5: 900, 6: 2200}
_BYTES_A_GROWER = 400
_COPIES_IN_TRANSIT = 3.5


def packing_bytes(case: Case, model: Model, objects: int, keep: bool) -> float:
    """The peak of a process that packs so many objects."""
    if case.figure.dimension > 2:
        each: float = _BYTES_A_SPHERE[case.figure.dimension]
    else:
        each = BYTES_AN_OBJECT + 25 * (needle_spread(case, model) - 1)
    extra = extra_births(model) * (each + _BYTES_A_GROWER)
    return PROCESS_BYTES + extra + objects * (each + keep * _COPIES_IN_TRANSIT * kept_bytes(case, model))


def kept_bytes(case: Case, model: Model) -> int:
    """Of one object."""
    return 8 * len(kept_columns(case, model))


def available_bytes() -> int:
    """What is free for this process and its workers: on the machine, and within every cgroup above it."""
    import psutil

    return min([psutil.virtual_memory().available, *cgroup_headrooms()])


def cgroup_headrooms(
    membership: Path = Path("/proc/self/cgroup"), root: Path = Path("/sys/fs/cgroup")
) -> Iterator[int]:
    """Limit less use, for each cgroup of this process that has a limit. Shared memory is use; cached files are not."""
    try:
        entries = [line.split(":", 2) for line in membership.read_text().splitlines()]
    except OSError:
        return
    for _, controllers, name in entries:
        if controllers == "":
            top, limit_file, used_keys = root, "memory.max", ("anon", "shmem")
        elif "memory" in controllers.split(","):
            top, limit_file, used_keys = root / "memory", "memory.limit_in_bytes", ("total_rss", "total_shmem")
        else:
            continue
        group = Path(name.lstrip("/"))
        for folder in (top / part for part in (group, *group.parents)):
            with contextlib.suppress(OSError, ValueError):  # no such file, or a limit of "max"
                yield int((folder / limit_file).read_text()) - _used(folder, used_keys)


def _used(folder: Path, keys: tuple[str, ...]) -> int:
    with contextlib.suppress(OSError):
        statistics = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
        return sum(int(statistics.get(key, 0)) for key in keys)
    return 0


def in_gib(size: float) -> str:
    return f"{size / 2**30:,.1f} GiB"


def check_packing_fits(case: Case, model: Model, objects: int) -> None:
    need, free = (
        packing_bytes(case, model, objects, True) - PROCESS_BYTES,
        min(available_bytes(), address_space_bytes()),
    )
    if need > free:
        raise InputError(f"{objects:,} objects need about {in_gib(need)}, and {in_gib(free)} is free", "objects")
