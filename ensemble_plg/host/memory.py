"""How much memory this process may use."""

import contextlib
from collections.abc import Iterator
from pathlib import Path


def available_bytes() -> int:
    """What is free for this process and its workers: on the machine, and within every cgroup above it."""
    import psutil

    return min([psutil.virtual_memory().available, *cgroup_headrooms()])


def address_space_bytes() -> float:
    """The limit on each single process, as set by `ulimit -v`."""
    try:
        import resource
    except ImportError:
        return float("inf")
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return float("inf") if limit == resource.RLIM_INFINITY else limit


def usable_bytes() -> float:
    """What any one process could take of that."""
    return min(available_bytes(), address_space_bytes())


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
