"""The cases of a figure, and the note that says how sure they are."""

import math
import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..dataset.cells import CASE_DIMS, Cell, each_cell, label_in_words, swept_dims
from ..dataset.labelling import settings_apart
from ..dataset.member_settings import RECORDED
from ..dataset.provenance import Provenance, provenance_of
from ..errors import InputError
from ..model import parameters
from ..shapes.catalogue import built_in
from ..statistics.judging import verdict_on_start
from ..statistics.trust import Verdict, advice, warn_of_lost_settings
from .looks import Kind, Look, colours_for, inked, label_of, looks_of, marks_by_kind, marks_of
from .style import plain

ALL_SHAPES = "shapes"  # in place of a coordinate that is an axis: they lie along one line
NOTE_LETTERS = 56  # these span a column


class Series(NamedTuple):
    """One case of one run, as it is drawn. Among several runs the colour is the run's, and else the case's."""

    cell: Cell
    made: Provenance
    seeds: int
    verdict: Verdict
    kind: Kind
    run: str  # empty where there is one run
    run_number: int
    is_on_a_scale: bool  # whether the runs are the rising values of a number
    style: Look

    @property
    def shape(self) -> str:
        return self.kind[0]

    @property
    def case_label(self) -> str:
        return label_of(*self.kind)

    @property
    def label(self) -> str:
        return self.verdict.marked(f"{self.case_label}, {plain(self.run)}" if self.run else self.case_label)

    def arrays(self, *names: str) -> list[np.ndarray]:
        return [self.cell.array(name) for name in names]

    def look(self, ax: Axes) -> Look:
        return inked(ax, self.style)


class Estimate(Protocol):
    """Of one cell, such as a fit."""

    @property
    def cell(self) -> Cell: ...
    @property
    def made(self) -> Provenance: ...
    @property
    def seeds(self) -> int: ...
    @property
    def verdict(self) -> Verdict: ...


class _Curve(NamedTuple):
    cell: Cell
    made: Provenance
    seeds: int
    verdict: Verdict


def series_in(result: xr.Dataset, members: xr.Dataset) -> list[Series]:
    """The cells of an estimate that have data, from these `members`. A curve is of them as they are, however short."""
    curves = []
    for cell in each_cell(result):
        if seeds := int(cell.array("seeds")):
            made = provenance_of(cell.within(members))
            curves.append(_Curve(cell, made, seeds, verdict_on_start(made, math.inf)))
    warn_of_lost_settings([(each.cell, each.verdict) for each in curves])
    return series_of(curves)


def series_of(estimates: Sequence[Estimate], along: str = "") -> list[Series]:
    """One for each estimate. Those that differ only `along` this coordinate, which is an axis, look alike."""
    if not estimates:
        raise InputError("there is no member to plot")
    cells = [_without(each.cell, along) for each in estimates]
    settings = settings_apart([(cell, each.made) for cell, each in zip(cells, estimates, strict=True)], along)
    kinds = [_kind_of(cell, along) for cell in cells]
    runs = [", ".join(filter(None, [_run_of(cell), own])) for cell, own in zip(cells, settings, strict=True)]
    if not along:
        runs = _made_distinct(kinds, runs)
    order, is_on_a_scale = _order_of(runs, cells, estimates, along)
    colours, looks, marks = colours_for(len(order), is_on_a_scale), looks_of(kinds), marks_by_kind(kinds)
    series = []
    for each, kind, run in zip(estimates, kinds, runs, strict=True):
        number, style = order.index(run), looks[kind]
        if len(order) == len(looks) == 1 and not built_in(kind[0]):  # there is nothing to tell it from
            style = {"color": colours[0], **marks_of(0)}
        if len(order) > 1:
            style = {"color": colours[number], **(marks[kind] if len(marks) > 1 else marks_of(number))}
        series.append(Series(each.cell, each.made, each.seeds, each.verdict, kind, run, number, is_on_a_scale, style))
    return series


def _kind_of(cell: Cell, along: str) -> Kind:
    shape = ALL_SHAPES if along == ALL_SHAPES else cell.shape or "packings"
    return shape, None if along == "aspect" else cell.aspect


def _without(cell: Cell, along: str) -> Cell:
    """`run` goes too if the coordinate lies along it, since its label spells that value out."""
    gone = {along, *map(str, cell.ds[along].dims)} if along in cell.ds.coords else set()
    return replace(cell, labels={name: label for name, label in cell.labels.items() if name not in gone})


def _run_of(cell: Cell) -> str:
    """What is swept is spelled as it is among several files."""
    swept = (*parameters(), *swept_dims(cell.ds), "n")
    words = (
        f"{name}={label_in_words(label)}" if name in swept else replace(cell, labels={name: label}).run
        for name, label in cell.labels.items()
    )
    return ", ".join(words)


def _made_distinct(kinds: list[Kind], runs: list[str]) -> list[str]:
    """Datasets that are given one by one may have nothing that tells them apart."""
    seen, numbers = Counter[tuple[Kind, str]](), []
    for key in zip(kinds, runs, strict=True):
        seen[key] += 1
        numbers.append(seen[key])
    return (
        runs if max(numbers) == 1 else [f"{run or 'run'} ({number})" for run, number in zip(runs, numbers, strict=True)]
    )


def _order_of(runs: list[str], cells: list[Cell], estimates: Sequence[Estimate], along: str) -> tuple[list[str], bool]:
    """The runs by the one number that tells them apart; or else as the dataset has them."""
    places = {
        run: [at for dim, at in cell.place.items() if dim not in CASE_DIMS]
        for run, cell in zip(runs, cells, strict=True)
    }
    order = sorted(dict.fromkeys(runs), key=places.__getitem__)
    numbers = {
        run: {**_numbers_of(each.made), **cell.labels} for run, cell, each in zip(runs, cells, estimates, strict=True)
    }
    for name in numbers[order[0]]:
        values = [numbers[run].get(name) for run in order]
        is_a_number = all(isinstance(value, int | float) for value in values)
        if name != along and is_a_number and len(set(values)) == len(order) > 1:
            return [order[k] for k in np.argsort(np.array(values, float))], True
    return order, False


def _numbers_of(made: Provenance) -> dict[str, object]:
    return {
        name: RECORDED[name].as_label(made.settings[name])
        for name in ("objects", *parameters())
        if name in made.settings
    }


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
    return [plain(sentence.removesuffix(".")) for sentence in advice(verdicts)]


def wrapped(lines: Sequence[str]) -> str:
    """Mathematics is far shorter in print than as typed, so it is left alone."""
    return ";\n".join(line if "$" in line else textwrap.fill(line, NOTE_LETTERS) for line in lines)
