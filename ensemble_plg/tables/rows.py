"""What the table of exponents says, before it is given a form."""

from collections.abc import Mapping
from typing import NamedTuple

import xarray as xr

from ..arguments.aliases import Range
from ..dataset.cells import Label
from ..dataset.labelling import labels_of
from ..errors import InputError, TooShortError
from ..errors.wording import some
from ..statistics.averages import measures_of
from ..statistics.direct import DirectFit, direct_fits
from ..statistics.exponents import CaseFit, fit_cases, limits_if_possible
from .published import PAPER, Published


class Row(NamedTuple):
    fit: CaseFit
    limit: CaseFit | None  # beside a fit by another method
    direct: DirectFit | None
    labels: Mapping[str, Label]  # these tell the runs of one case apart

    @property
    def paper(self) -> Published:
        """Empty unless the paper has this case; its angles are random."""
        shape, aspect = self.fit.cell.shape, self.fit.cell.aspect
        if shape is None or aspect is None or self.fit.made.orientation != "random":
            return Published()
        return PAPER.get((shape, round(aspect, 9)), Published())


class Table(NamedTuple):
    rows: list[Row]
    method: str
    confidence: float
    is_unfinished: bool


def table_of(members: xr.Dataset, method: str, fit_range: Range | None, confidence: float, direct: bool) -> Table:
    try:
        fits = fit_cases(members, method, fit_range, confidence)
    except TooShortError as shortage:
        if measures := measures_of(members):
            raise TooShortError(f"{shortage}; for a table of {some(measures)}, give one as --measure") from None
        raise
    if not fits:
        raise InputError("there is no member to make a table of")
    limits = {each.cell.key: each for each in limits_if_possible(members)} if method != "limit" else {}
    directs = {each.cell.key: each for each in direct_fits(members)} if direct else {}
    rows = []
    for fit, labels in zip(fits, labels_of([(each.cell, each.made) for each in fits]), strict=True):
        rows.append(Row(fit, limits.get(fit.cell.key), directs.get(fit.cell.key), labels))
    return Table(rows, method, confidence, bool(members.attrs.get("unfinished")))
