"""Whether an exponent can be trusted. It is judged here alone; tables, figures and warnings only show the verdict."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum

from ..dataset.cells import Cell
from ..dataset.provenance import ON_OVERLAPS, Provenance
from ..errors import EnsembleWarning, warn
from ..errors.wording import some
from ..model import Model, parameters
from ..model.crowded_start import objects_to_forget
from ..shapes import Case
from .fitting import Fit
from .limit import perimeter_is_free
from .walls import objects_to_outgrow

_DECISIVE = ("dimension", "orientation", "seed_rate")  # the settings that an exponent or its verdict depends on
_FOR_TURNING_ELLIPSES = 1e6  # objects. At 10^5 their limit is off by twice the error of 50 seeds
_DRIFTS_ON = "where straight sides turn flush, alpha drifts on slowly; quote the slope with its range of n"


class Doubt(Enum):
    """Why not, in a few words."""

    OVERLAPS = "objects may overlap"
    CROWDED = "the crowded start is remembered"  # a slope from there is a fact, but it gives no exponent
    REMEMBERS = "the start is remembered"  # more than the error allows for
    WALLS = "the walls are still felt"
    NO_FIT = "the packings are too short for this fit"
    FEW_SEEDS = "too few seeds"
    DRIFTS = "beta still drifts with n"  # by more than chance, so the slope is off by more than its error
    TURNS_FLUSH = "the limit is out of reach for sides that turn flush"  # β moves on slowly, by no known law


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
    def is_too_short(self) -> bool:
        return self.objects_needed > 0 or self.doubt is Doubt.NO_FIT

    @property
    def is_sure(self) -> bool:
        return self.trusted and not (self.unknown or self.assumed)

    @property
    def allows_an_error(self) -> bool:
        """The scatter of α in a crowded start says nothing of its distance from the truth."""
        return self.doubt is not Doubt.CROWDED

    def marked(self, text: str) -> str:
        return text if self.trusted else f"{text} ?".strip()

    def in_words(self) -> str:
        """Empty if it is sure."""
        reasons = [self.doubt.value] if self.doubt else []
        return "; ".join(reasons + lost_settings([self]))


def judge(
    made: Provenance,
    last_n: float,
    fit: Fit | None = None,
    also_unknown: tuple[str, ...] = (),
    edge: float | None = None,
    case: Case | None = None,
) -> Verdict:
    """For an exponent from objects up to `last_n`, where the pore's mean perimeter is `edge`.

    The `case` is needed only for the limit under the rotating rule.
    """
    doubt, needed = None, 0.0
    is_turning_limit = fit and fit.limit and made.orientation == "rotating" and not (case and case.is_round)
    if made.may_overlap:
        doubt = Doubt.OVERLAPS
    elif last_n < (to_forget := objects_to_forget(made.model or Model(), made.crowd)):
        doubt, needed = Doubt.CROWDED, to_forget  # surer than what the curves suggest this early
    elif to_outgrow := objects_to_outgrow(made.wall_length, last_n, edge, fit):
        doubt, needed = Doubt.WALLS, max(to_outgrow, fit.objects_needed if fit else 0)
    elif fit and fit.objects_needed:
        doubt, needed = Doubt.REMEMBERS, fit.objects_needed
    elif fit and fit.is_biased_by_drift:
        doubt, needed = Doubt.DRIFTS, fit.drift.objects_needed
    elif is_turning_limit and not perimeter_is_free(case, made.orientation):
        doubt = Doubt.TURNS_FLUSH
    elif is_turning_limit and last_n < _FOR_TURNING_ELLIPSES:
        doubt, needed = Doubt.REMEMBERS, _FOR_TURNING_ELLIPSES
    elif fit and fit.limit and fit.limit.needs_seeds:
        doubt = Doubt.FEW_SEEDS
    # How long a crowded start lasts is worked out from the whole model.
    decisive = ("dimension", *parameters()) if made.settings.get("seed_rate") else _DECISIVE
    if made.settings.get("region"):
        decisive += ("wall_length",)
    assumed = tuple(name for name in _DECISIVE if name in made.assumed)
    return Verdict(doubt, needed, made.lacking(decisive) + also_unknown, assumed)


def lost_settings(verdicts: Iterable[Verdict]) -> list[str]:
    """A clause on those that are unknown, and one on those that are assumed."""
    verdicts = list(verdicts)
    clauses = []
    if unknown := dict.fromkeys(name for verdict in verdicts for name in verdict.unknown):
        names = ("dimension (the plane is assumed)" if name == "dimension" else name for name in unknown)
        clauses.append(f"not known: {', '.join(names)}")
    if assumed := dict.fromkeys(name for verdict in verdicts for name in verdict.assumed):
        clauses.append(f"that could be another run's: {', '.join(assumed)}")
    return clauses


def advice(verdicts: Iterable[Verdict]) -> list[str]:
    """A sentence for each kind of doubt, to stand under values that are marked."""
    verdicts = list(verdicts)
    doubts, sentences = {verdict.doubt for verdict in verdicts}, []
    if needed := _most_needed(verdicts, Doubt.CROWDED, Doubt.REMEMBERS):
        sentences.append(
            f"? The packings remember their start too well for this value to hold: raise --objects to {needed:,.0f}."
        )
    if needed := _most_needed(verdicts, Doubt.WALLS):
        sentences.append(f"? The packings still feel the walls of their region: raise --objects to {needed:,.0f}.")
    if Doubt.OVERLAPS in doubts:
        sentences.append(f"? Objects may overlap: {ON_OVERLAPS}.")
    if Doubt.NO_FIT in doubts:
        sentences.append("? The packings are too short for this fit: raise --objects.")
    if needed := _most_needed(verdicts, Doubt.DRIFTS):
        sentences.append(
            "? Beta still drifts with n (*: p < 0.01), which its error leaves out: "
            f"use the limit if that has no ?, or raise --objects to {needed:,.0f}. More seeds do not help."
        )
    if Doubt.TURNS_FLUSH in doubts:
        sentences.append(f"? The limit does not hold: {_DRIFTS_ON}.")
    if Doubt.FEW_SEEDS in doubts:
        sentences.append("? The few seeds agree by chance, so this error is too small: raise --seeds.")
    return sentences + [f"Settings {clause}." for clause in lost_settings(verdicts)]


def _most_needed(verdicts: Iterable[Verdict], *doubts: Doubt) -> float:
    return max((verdict.objects_needed for verdict in verdicts if verdict.doubt in doubts), default=0)


def warn_of_doubts(what: str, judged: Sequence[tuple[Cell, Verdict]]) -> None:
    """`what` is the estimate, such as "alpha"."""
    for doubts, reason in [
        ((Doubt.CROWDED, Doubt.REMEMBERS), "the packings remember their start too well"),
        ((Doubt.WALLS,), "the packings still feel the walls of their region"),
        ((Doubt.OVERLAPS,), Doubt.OVERLAPS.value),
        ((Doubt.NO_FIT,), Doubt.NO_FIT.value),
        ((Doubt.DRIFTS,), "beta still drifts with n, which the error of a slope leaves out and the limit takes out"),
        ((Doubt.TURNS_FLUSH,), _DRIFTS_ON),
        ((Doubt.FEW_SEEDS,), "the few seeds agree by chance, so the error is too small; run more seeds"),
    ]:
        if cells := [cell for cell, verdict in judged if verdict.doubt in doubts]:
            needed = _most_needed((verdict for _, verdict in judged), *doubts)
            way_out = f"; they need about {needed:,.0f} objects" if needed else ""
            warning = DoubtWarning(f"{what} cannot be trusted for {_names(cells)}: {reason}{way_out}")
            warning.cells = cells
            warn(warning)
    warn_of_lost_settings(judged)


def warn_of_lost_settings(judged: Sequence[tuple[Cell, Verdict]]) -> None:
    if cells := [cell for cell, verdict in judged if verdict.unknown or verdict.assumed]:
        clauses = "; ".join(lost_settings(verdict for _, verdict in judged))
        warn(
            f"the dataset does not say how {_names(cells)} was made (settings {clauses}); "
            "open files with plg.load, and keep phi and the variables member_* as they are"
        )


def _names(cells: Iterable[Cell]) -> str:
    return some(list(dict.fromkeys(f"{cell.name} ({cell.run})" if cell.run else cell.name for cell in cells)))
