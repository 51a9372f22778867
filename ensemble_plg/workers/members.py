"""The unit of work, and what comes back from it. Workers import this, so it stays light."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import MeasureError, RunError
from ..measures import Measure
from ..model import STREAM_VERSION, Model
from ..model.stored import MENDED, Stored, may_tie
from ..model.summary_axes import kept_columns
from ..packing import Packing
from ..shapes import Case


@dataclass(frozen=True, eq=False)
class Members:
    """Finished members of one case."""

    case: Case
    seeds: np.ndarray
    summaries: dict[str, np.ndarray]  # a row for each seed, of our variables and of the measures
    kept: dict[int, np.ndarray] = field(default_factory=dict)  # for some seeds: a row for each of the `kept_columns`
    measures: dict[str, Stored] = field(default_factory=dict)
    point: int = 0  # of the task
    failure: MeasureError | None = None  # on the seed after these


@dataclass(frozen=True, eq=False)
class Task:
    """Some seeds of one case. It carries all that a worker needs, so workers share no disk."""

    case: Case
    model: Model
    objects: int
    seeds: tuple[int, ...]
    keep: frozenset[int] = frozenset()
    measures: tuple[Measure, ...] = ()
    point: int = 0  # its place in a sweep
    is_retry: bool = False
    stream_version: int = STREAM_VERSION

    def __call__(self, report: Callable[[float], None] | None = None, keep_pool: bool = False) -> Members:
        """Pack each seed. `report` hears how many members are done, as a fraction."""
        from ..engine.machine.pages import let_go_if_large
        from ..engine.packers import packer_for

        self.check_stream()
        packer = packer_for(self.case, self.model)
        marks = {MENDED: np.array(1.0)} if may_tie(self.case, self.model) else {}
        rows: list[dict[str, np.ndarray]] = []
        measures: dict[str, Stored] = {}
        kept, failure = {}, None

        def report_objects(n: int) -> None:
            if report:
                report(len(rows) + n / self.objects)

        for seed in self.seeds:
            summary, columns = packer.pack(seed, self.objects, seed in self.keep or bool(self.measures), report_objects)
            try:
                rows.append(summary | marks | self._measured(seed, columns, measures))
            except MeasureError as error:
                failure = error
                break
            if seed in self.keep:
                kept[seed] = np.stack([columns[name] for name in kept_columns(self.case, self.model)])
            del columns  # before the next member needs the room
        if not keep_pool:
            let_go_if_large()
        summaries = {name: np.array([row[name] for row in rows]) for name in (rows[0] if rows else ())}
        seeds = np.array(self.seeds[: len(rows)], np.int64)
        return Members(self.case, seeds, summaries, kept, measures, self.point, failure)

    def check_stream(self) -> None:
        if self.stream_version != STREAM_VERSION:
            raise RunError(
                f"a worker has random stream {STREAM_VERSION} and this run {self.stream_version}: "
                "install the same version of ensemble_plg on all machines"
            )

    def _measured(self, seed: int, columns: dict[str, np.ndarray], kinds: dict[str, Stored]) -> dict[str, np.ndarray]:
        """`kinds` gets what the first member gave, and the others must give the like."""
        row = {}
        for measure in self.measures:
            # A function may sort its arrays in place.
            is_needed_later = seed in self.keep or measure is not self.measures[-1]
            own = {name: values.copy() for name, values in columns.items()} if is_needed_later else columns
            packing = Packing.of(self.case, self.model, seed, own)
            stored, row[measure.name] = measure.of(packing)
            first = kinds.setdefault(measure.name, stored)
            if change := stored.change_from(first) or stored.other_units(first):
                raise measure.failure(packing, f"gave {change}")
        return row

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
