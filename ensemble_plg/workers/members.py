"""The unit of work, and what comes back from it. Workers import this, so it stays light."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import RunError
from ..model import STREAM_VERSION, Model
from ..model.summary_axes import kept_columns
from ..shapes import Case


@dataclass(frozen=True, eq=False)
class Members:
    """Finished members of one case."""

    case: Case
    seeds: np.ndarray
    summaries: dict[str, np.ndarray]  # a row for each seed
    kept: dict[int, np.ndarray] = field(default_factory=dict)  # for some seeds: a row for each of the `kept_columns`


@dataclass(frozen=True, eq=False)
class Task:
    """Some seeds of one case. It carries all that a worker needs, so workers share no disk."""

    case: Case
    model: Model
    objects: int
    seeds: tuple[int, ...]
    keep: frozenset[int] = frozenset()
    is_retry: bool = False
    stream_version: int = STREAM_VERSION

    def __call__(self, report: Callable[[float], None] | None = None, keep_pool: bool = False) -> Members:
        """Pack each seed. `report` hears how many members are done, as a fraction."""
        from ..engine.machine.pages import let_go_if_large
        from ..engine.packers import packer_for

        if self.stream_version != STREAM_VERSION:
            raise RunError(
                f"a worker has random stream {STREAM_VERSION} and this run {self.stream_version}: "
                "install the same version of ensemble_plg on all machines"
            )
        packer = packer_for(self.case, self.model)
        tallies: list[dict[str, np.ndarray]] = []
        kept = {}

        def report_objects(n: int) -> None:
            if report:
                report(len(tallies) + n / self.objects)

        for seed in self.seeds:
            summary, columns = packer.pack(seed, self.objects, seed in self.keep, report_objects)
            tallies.append(summary)
            if seed in self.keep:
                kept[seed] = np.stack([columns[name] for name in kept_columns(self.case, self.model)])
        if not keep_pool:
            let_go_if_large()
        summaries = {name: np.array([tally[name] for tally in tallies]) for name in tallies[0]}
        return Members(self.case, np.array(self.seeds, np.int64), summaries, kept)

    def __str__(self) -> str:
        first = f"{self.case}, seed {self.seeds[0]}"
        return f"{first} to {self.seeds[-1]}" if len(self.seeds) > 1 else first

    def retries(self) -> list["Task"]:
        """One seed each, so that a second death names its member."""
        return [replace(self, seeds=(seed,), is_retry=True) for seed in self.seeds]


@dataclass(frozen=True)
class Lost:
    """The worker died with this task in hand."""

    task: Task


@dataclass(frozen=True)
class Pulse:
    """Nothing has finished; `in_hand` members' worth of the running tasks is done."""

    in_hand: float


Event = Members | Lost | Pulse
PULSE_SECONDS = 0.1
