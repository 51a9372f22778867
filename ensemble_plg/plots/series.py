"""The cases of a figure, and the note that says how sure they are."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..dataset.cells import Cell, each_cell
from ..dataset.labelling import settings_apart
from ..dataset.provenance import Provenance, provenance_of
from ..errors import InputError
from ..statistics.exponents import CaseFit, verdict_on_whole
from ..statistics.species import Ground
from ..statistics.trust import Doubt, Verdict, lost_settings, warn_of_lost_settings
from .looks import RUN_DASHES, Look, inked, label_of, look_of
from .style import plain

_NOTE_LETTERS = 56  # these span a column


class Series(NamedTuple):
    """One case of one run, as it is drawn."""

    cell: Cell
    made: Provenance
    seeds: int
    verdict: Verdict
    run: str  # empty where there is one run
    run_number: int

    @property
    def shape(self) -> str:
        return self.cell.shape or "packings"

    @property
    def case_label(self) -> str:
        return label_of(self.shape, self.cell.aspect)

    @property
    def label(self) -> str:
        return self.verdict.marked(f"{self.case_label}, {plain(self.run)}" if self.run else self.case_label)

    def arrays(self, *names: str) -> list[np.ndarray]:
        return [self.cell.array(name) for name in names]

    def look(self, ax: Axes) -> Look:
        """Among several runs, the dashes tell the run and not the shape."""
        dashes = {"linestyle": RUN_DASHES[self.run_number % len(RUN_DASHES)]} if self.run else {}
        return inked(ax, look_of(self.shape, self.cell.aspect or 1) | dashes)


def series_in(result: xr.Dataset, members: xr.Dataset) -> list[Series]:
    """The cells of an estimate that have data, with the verdicts on the `members` that it was made from."""
    cells = [cell for cell in each_cell(result) if cell.array("seeds")]
    made = [provenance_of(cell.within(members)) for cell in cells]
    verdicts = [verdict_on_whole(cell.within(members), each) for cell, each in zip(cells, made, strict=True)]
    warn_of_lost_settings(list(zip(cells, verdicts, strict=True)))
    return _series(cells, [int(cell.array("seeds")) for cell in cells], made, verdicts)


def series_of(fits: Sequence[CaseFit] | Sequence[Ground]) -> list[Series]:
    """One for each fit."""
    cells, seeds = [fit.cell for fit in fits], [fit.seeds for fit in fits]
    return _series(cells, seeds, [fit.made for fit in fits], [fit.verdict for fit in fits])


def _series(cells: list[Cell], seeds: list[int], made: list[Provenance], verdicts: list[Verdict]) -> list[Series]:
    if not cells:
        raise InputError("there is no member to plot")
    settings = settings_apart(list(zip(cells, made, strict=True)))
    runs = [", ".join(filter(None, [cell.run, own])) for cell, own in zip(cells, settings, strict=True)]
    numbers = {run: number for number, run in enumerate(dict.fromkeys(_runs_in_order(cells[0].ds, runs)))}
    return [
        Series(cell, own, count, verdict, run, numbers[run])
        for cell, own, count, verdict, run in zip(cells, made, seeds, verdicts, runs, strict=True)
    ]


def _runs_in_order(ds: xr.Dataset, runs: list[str]) -> list[str]:
    """As the dataset has them, even if the first case was not in the first run."""
    return [cell.run for cell in each_cell(ds) if cell.run and cell.run in runs] + runs


def note_on(series: Sequence[Series], errors: str, more: Sequence[str] = ()) -> str:
    """What the `errors` ("bars" or "bands") mean, `more` that the figure has to say, and every doubt.

    A saved figure travels without the warnings that were given when it was made.
    """
    fewest, most = min(each.seeds for each in series), max(each.seeds for each in series)
    count = f"{fewest} to {most}" if fewest < most else str(most)
    lines = [f"{errors}: ±1 standard error over {count} seeds" if most > 1 else "one seed, so no errors", *more]
    if fewest == 1 < most:
        lines.append("a case with one seed has no error")
    return wrapped([*lines, *doubts_in_words([each.verdict for each in series])])


def doubts_in_words(verdicts: Sequence[Verdict]) -> list[str]:
    lines, doubts = [], {verdict.doubt for verdict in verdicts}
    if needed := max(verdict.objects_needed for verdict in verdicts):
        reasons = "".join(f"{doubt.value}, and " for doubt in (Doubt.WALLS, Doubt.DRIFTS) if doubt in doubts)
        lines.append(f"?: not to be trusted; {reasons}{'it ' if reasons else ''}needs about {needed:,.0f} objects")
    for doubt in (Doubt.OVERLAPS, Doubt.NO_FIT, Doubt.TURNS_FLUSH, Doubt.FEW_SEEDS):
        if doubt in doubts:
            lines.append(f"?: not to be trusted; {doubt.value}")
    return lines + [plain(f"settings {clause}") for clause in lost_settings(verdicts)]


def wrapped(lines: Sequence[str]) -> str:
    """Mathematics is far shorter in print than as typed, so it is left alone."""
    return ";\n".join(line if "$" in line else textwrap.fill(line, _NOTE_LETTERS) for line in lines)
