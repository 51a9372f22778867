"""What the table of exponents says, before it is given a form."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import xarray as xr

from ..arguments.aliases import Range
from ..dataset.cells import Label
from ..dataset.labelling import labels_of
from ..errors import InputError, TooShortError
from ..errors.wording import some
from ..statistics.averages import measures_of
from ..statistics.direct import DirectFit, direct_fits
from ..statistics.exponents import CaseFit, fit_cases
from ..statistics.theory import ScalingTheory
from ..statistics.trust import Doubt
from .published import PAPER, Published

_OF_THE_METHOD = re.compile(r"(alpha|beta)(_err|_low|_high|_interval)?")  # the columns that show its fit
_OF_THE_LIMIT = re.compile(r"(alpha|beta)_limit(_err)?")


class Row(NamedTuple):
    fit: CaseFit
    direct: DirectFit | None
    labels: Mapping[str, Label]  # these tell the runs of one case apart

    @property
    def limit(self) -> CaseFit | None:
        return self.fit if self.fit.estimator.is_limit else self.fit.limit

    @property
    def is_of_free_growth(self) -> bool:
        """Otherwise its Φ is still that of sites or of a largest size, which paper and theory know nothing of."""
        return not (self.fit.made.crowd and self.fit.verdict.doubt in (Doubt.SITES, Doubt.CROWDED))

    @property
    def theory(self) -> ScalingTheory | None:
        return self.fit.theory if self.is_of_free_growth else None

    @property
    def paper(self) -> Published:
        """Empty unless the paper has this case; its angles are random."""
        shape, aspect = self.fit.cell.own_name, self.fit.cell.aspect
        if shape is None or aspect is None or self.fit.made.orientation != "random" or not self.is_of_free_growth:
            return Published()
        return PAPER.get((shape, round(aspect, 9)), Published())


class Table(NamedTuple):
    rows: list[Row]
    method: str
    confidence: float
    is_unfinished: bool
    chosen: Sequence[str]  # the columns that the user named, if any

    @property
    def shown_fits(self) -> list[CaseFit]:
        """Notes and warnings speak of these alone."""
        shows_the_method = not self.chosen or any(map(_OF_THE_METHOD.fullmatch, self.chosen))
        shows_the_limit = not self.chosen or any(map(_OF_THE_LIMIT.fullmatch, self.chosen))
        fits = [row.fit for row in self.rows if shows_the_method or (shows_the_limit and not row.fit.limit)]
        return fits + [row.fit.limit for row in self.rows if shows_the_limit and row.fit.limit]


def rows_of(
    members: xr.Dataset, method: str, fit_range: Range | None, confidence: float, direct: bool, to_quote: bool
) -> list[Row]:
    """If they are `to_quote`, each slope gives way to its limit."""
    try:
        fits = fit_cases(members, method, fit_range, confidence)
    except TooShortError as shortage:
        if measures := measures_of(members):
            raise TooShortError(f"{shortage}; for a table of {some(measures)}, give one as `measure`") from None
        raise
    if not fits:
        raise InputError("there is no member to make a table of")
    directs = {each.cell.key: each for each in direct_fits(members)} if direct else {}
    labels = labels_of([(each.cell, each.made) for each in fits])
    return [
        Row(fit.quoted if to_quote else fit, directs.get(fit.cell.key), own)
        for fit, own in zip(fits, labels, strict=True)
    ]
