"""Whether a value can be trusted, and why not. Tables, figures and warnings only show the verdict, in these words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum

import xarray as xr

from ..dataset.cells import Cell
from ..dataset.provenance import ON_OVERLAPS
from ..errors import EnsembleWarning, warn
from ..errors.wording import some

LEVEL_OF_A_FIT = 0.05  # a model whose p-value is at most this is rejected

_LONGER = "it needs about {needed} objects"
_ONLY_A_SLOPE = "a slope describes only its own range, and is no estimate of alpha"


class Doubt(Enum):
    """Its cause, and what to do about it. Programs read the cause in the column `doubt`."""

    OVERLAPS = "objects may overlap", ON_OVERLAPS
    SITES = "sites have no exponent", "they are all born at once, so n is only the row of their table"
    CROWDED = "the crowded start is remembered", _LONGER
    REMEMBERS = "the start is remembered", _LONGER
    WALLS = "the walls are still felt", _LONGER
    NO_FIT = "the packings are too short for this fit", "it needs more objects"
    NO_LIMIT = "the packings are too short for a limit", f"{_ONLY_A_SLOPE}, which needs about {{needed}} objects"
    NO_CURVES = "there is no limit without both phi and perimeter over n", f"keep them, since {_ONLY_A_SLOPE}"
    TURNS_FLUSH = "the limit is out of reach for sides that turn flush", "quote the slope, with its range of n"
    FEW_SEEDS = "too few seeds", "they agree by chance, so the error is too small: run more seeds"
    BIASED = "it is too far from the limit to rule out a bias", 'quote the limit (method "limit")'
    REJECTED = "the plot rejects the model", "it only comes nearest with these, so widen any prior that is reached"
    AS_THE_PRIOR = "its interval is most of its prior", "the plot says little of it, so do not quote it"
    AT_AN_END = "its interval presses on an end of its prior", "widen that, which may move the other values too"

    def __init__(self, cause: str, remedy: str) -> None:
        self.cause, self.remedy = cause, remedy

    def in_words(self, verdicts: Iterable["Verdict"]) -> str:
        """For those of the verdicts that have this doubt."""
        needed = max(verdict.objects_needed for verdict in verdicts if verdict.doubt is self)
        return f"{self.cause}; {self.remedy.format(needed=f'{needed:,.0f}')}"


class DoubtWarning(EnsembleWarning):
    """The `cells` have values that cannot be trusted."""

    cells: Sequence[Cell] = ()


@dataclass(frozen=True)
class Verdict:
    """A setting that is `unknown` or `assumed` is told too, since the verdict is no surer than that."""

    doubt: Doubt | None = None
    objects_needed: float = 0.0  # where longer packings would end the doubt
    unknown: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()

    @property
    def trusted(self) -> bool:
        return self.doubt is None

    @property
    def allows_an_error(self) -> bool:
        """The scatter of α in a crowded start says nothing of its distance from the truth."""
        return self.doubt is not Doubt.CROWDED

    def marked(self, text: str) -> str:
        return text if self.trusted else f"{text} ?".strip()

    def in_words(self) -> str:
        """Empty if it is sure."""
        reasons = [self.doubt.cause] if self.doubt else []
        return "; ".join(reasons + _lost_settings([self]))


def verdicts_of_a_fit(result: xr.Dataset) -> dict[str, Verdict]:
    """By parameter, as its dataset records them."""
    causes = zip(result["parameter"].values.tolist(), result["doubt"].values.tolist(), strict=True)
    return {name: Verdict(next((doubt for doubt in Doubt if doubt.cause == cause), None)) for name, cause in causes}


def doubts_among(verdicts: Iterable[Verdict]) -> list[Doubt]:
    found = {verdict.doubt for verdict in verdicts}
    return [doubt for doubt in Doubt if doubt in found]


def advice(verdicts: Iterable[Verdict]) -> list[str]:
    """A sentence for each kind of doubt, to stand with values that are marked."""
    verdicts = list(verdicts)
    reasons = [doubt.in_words(verdicts) for doubt in doubts_among(verdicts)]
    sentences = [f"? {reason[0].upper()}{reason[1:]}." for reason in reasons]
    return sentences + [f"Settings {clause}." for clause in _lost_settings(verdicts)]


def warn_of_doubts(what: str, judged: Sequence[tuple[Cell, Verdict]]) -> None:
    """`what` is the estimate, such as "the limit"."""
    verdicts = [verdict for _, verdict in judged]
    for doubt in doubts_among(verdicts):
        cells = [cell for cell, verdict in judged if verdict.doubt is doubt]
        warning = DoubtWarning(f"{what} cannot be trusted for {_names(cells)}: {doubt.in_words(verdicts)}")
        warning.cells = cells
        warn(warning)
    warn_of_lost_settings(judged)


def warn_of_lost_settings(judged: Sequence[tuple[Cell, Verdict]]) -> None:
    if cells := [cell for cell, verdict in judged if verdict.unknown or verdict.assumed]:
        clauses = "; ".join(_lost_settings([verdict for _, verdict in judged]))
        warn(
            f"the dataset does not say how {_names(cells)} was made (settings {clauses}); "
            "open files with plg.load, and keep phi and the variables member_* as they are"
        )


def _lost_settings(verdicts: Sequence[Verdict]) -> list[str]:
    """A clause on those that are unknown, and one on those that are assumed."""
    clauses = []
    if unknown := dict.fromkeys(name for verdict in verdicts for name in verdict.unknown):
        names = ("dimension (the plane is assumed)" if name == "dimension" else name for name in unknown)
        clauses.append(f"not known: {', '.join(names)}")
    if assumed := dict.fromkeys(name for verdict in verdicts for name in verdict.assumed):
        clauses.append(f"that could be another run's: {', '.join(assumed)}")
    return clauses


def _names(cells: Iterable[Cell]) -> str:
    return some(list(dict.fromkeys(f"{cell.name} ({cell.run})" if cell.run else cell.name for cell in cells)))
