"""The table of exponents as text, Markdown or LaTeX."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from ..dataset.cells import Cell, Label, label_in_words
from ..shapes.ground import called
from ..statistics.exponents import CaseFit, Measured
from ..statistics.trust import Verdict, advice
from .notation import decimals_for, with_error
from .rows import Table
from .setting import Column, escape_for

# The columns after the case's name, unless others are chosen. Those that are empty are left out.
_OF_BETA, _OF_ALPHA = ["beta_paper", "beta_theory"], ["alpha_paper", "alpha_theory", "alpha_interval", "alpha_direct"]
_TO_QUOTE = ["seeds", "beta_limit", "beta", *_OF_BETA, "alpha_limit", "alpha", *_OF_ALPHA, "slope_over"]
_OF_A_SLOPE = ["seeds", "beta", *_OF_BETA, "alpha", *_OF_ALPHA, "alpha_limit"]
_OF_THE_GROUND = {
    "region": "Objects lie within the walls of {}.",
    "sites": "The first objects grow from {}.",
    "window": "The stand goes on beyond {}.",
}


def for_people(table: Table, format: str, with_interval: bool) -> tuple[list[Column], list[str]]:
    """The columns and the notes. Where the user chooses among the columns, all are given."""
    escape, rows = escape_for(format), table.rows
    names = naming_columns([row.fit.cell for row in rows], [row.labels for row in rows], escape)
    measured = {column.key: column for column in _measured_columns(table, with_interval)}
    is_of_slopes = any(row.fit.limit for row in rows)
    order = measured if table.chosen else _OF_A_SLOPE if is_of_slopes else _TO_QUOTE
    return [*names, *(measured[key] for key in order)], _notes(table, escape)


def naming_columns(
    cells: Sequence[Cell], labels: Sequence[Mapping[str, Label]], escape: Callable[[str], str]
) -> list[Column]:
    return [
        Column("shape", "shape", [escape(cell.shape or "") for cell in cells]),
        Column("aspect", "$a$", _aspects(cells)),
        *(
            Column(escape(name), escape(name), [escape(label_in_words(own[name])) for own in labels], name)
            for name in labels[0]
        ),
    ]


def _aspects(cells: Sequence[Cell]) -> list[str]:
    """In full where two of one shape would look alike."""
    cases = [(cell.shape, cell.aspect) for cell in cells]
    looks = Counter((shape, f"{aspect:.12g}") for shape, aspect in set(cases) if aspect is not None)
    texts = []
    for shape, aspect in cases:
        brief = "" if aspect is None else f"{aspect:.12g}"
        texts.append(repr(aspect) if looks[shape, brief] > 1 else brief)
    return texts


def _measured_columns(table: Table, with_interval: bool) -> list[Column]:
    rows, level = table.rows, f"{100 * table.confidence:g}"
    fits, limits, theories = [row.fit for row in rows], [row.limit for row in rows], [row.theory for row in rows]
    # A limit has a column of its own. Chosen by name, `alpha` and `beta` are the method's, whichever that is.
    own = [None if fit.estimator.is_limit and not table.chosen else fit for fit in fits]
    intervals = [_interval(fit.alpha, fit.verdict) if with_interval else "" for fit in fits]
    directs = [_alpha(row.direct.alpha, row.direct.verdict) if row.direct else "" for row in rows]
    return [
        Column("seeds", "seeds", [str(fit.seeds) for fit in fits]),
        Column("beta", r"$\beta$", [_beta_of(fit) for fit in own]),
        Column("beta limit", r"$\beta_\infty$", [_beta_of(fit) for fit in limits]),
        Column("beta paper", r"$\beta$, paper", [row.paper.beta for row in rows]),
        Column("beta theory", r"$\hat\beta$", [f"{theory.beta:.4f}" if theory else "" for theory in theories]),
        Column("alpha", r"$\alpha$", [_alpha_of(fit) for fit in own]),
        Column("alpha limit", r"$\alpha_\infty$", [_alpha_of(fit) for fit in limits]),
        Column("alpha paper", r"$\alpha$, paper", [row.paper.alpha for row in rows]),
        Column("alpha theory", r"$\hat\alpha$", [f"{theory.alpha:.3f}" if theory else "" for theory in theories]),
        Column(f"alpha, {level}%", rf"$\alpha$, {level}\%", intervals, "alpha_interval"),
        Column("direct alpha", r"$\alpha$ from $N(r)$", directs, "alpha_direct"),
        Column("slope over n", "slope over $n$", [_span(fit) if fit else "" for fit in own], "slope_over"),
        Column("drift", "drift", [_drift(fit) for fit in fits]),
    ]


def _beta_of(fit: CaseFit | None) -> str:
    if not fit or math.isnan(fit.beta.value) or _is_a_crowded_limit(fit):
        return ""
    return fit.verdict.marked(with_error(fit.beta.value, fit.beta.error))


def _alpha_of(fit: CaseFit | None) -> str:
    return _alpha(Measured() if _is_a_crowded_limit(fit) else fit.alpha, fit.verdict) if fit else ""


def _is_a_crowded_limit(fit: CaseFit) -> bool:
    """A crowded start has no limit, however rough."""
    return fit.estimator.is_limit and not fit.verdict.allows_an_error


def _alpha(alpha: Measured, verdict: Verdict) -> str:
    is_rough = not (verdict.allows_an_error or math.isnan(alpha.value))
    return verdict.marked(f"{alpha.value:.2f}" if is_rough else with_error(alpha.value, alpha.error))


def _interval(alpha: Measured, verdict: Verdict) -> str:
    decimals = decimals_for(alpha.error)
    return "" if math.isnan(alpha.low) else verdict.marked(f"{alpha.low:.{decimals}f} to {alpha.high:.{decimals}f}")


def _span(fit: CaseFit) -> str:
    return f"{fit.span[0]:,} to {fit.span[1]:,}" if fit.span else ""


def _drift(fit: CaseFit) -> str:
    text = with_error(fit.drift.value, fit.drift.error)
    return f"{text} *" if fit.drift.is_significant else text


def _notes(table: Table, escape: Callable[[str], str]) -> list[str]:
    shown = table.shown_fits
    directs = [row.direct for row in table.rows if row.direct]
    notes = _on_the_numbers(shown)
    if "drift" in table.chosen:
        notes.append("Drift is the slope of the last decade less its value a decade earlier; * marks p < 0.01.")
    notes += _on_the_model([row.fit for row in table.rows], escape)
    notes += advice([*(each.verdict for each in shown), *(each.verdict for each in directs)])
    if table.is_unfinished:
        notes.append("A run of this file has not finished, so some members are missing.")
    return notes


def _on_the_numbers(shown: Sequence[CaseFit]) -> list[str]:
    fitted = [fit for fit in shown if fit.span]
    limits = [fit for fit in fitted if fit.estimator.is_limit]
    slopes = [fit for fit in fitted if not fit.estimator.is_limit]
    notes = []
    if limits:
        notes.append(f"The limit, for n to infinity, is the value to quote; it is fitted over n = {_spans(limits)}.")
    if slopes:
        notes.append(f"Alpha and beta are from the slope over n = {_spans(slopes)}.")
    if fitted:
        meanings = dict.fromkeys(
            fit.estimator.other_error or "one standard error over seeds" for fit in slopes + limits
        )
        notes.append(f"Brackets hold {', or for the limit '.join(meanings)}, in the last digits.")
    return notes


def _spans(fits: Sequence[CaseFit]) -> str:
    return " or ".join(dict.fromkeys(map(_span, fits)))


def _on_the_model(fits: Sequence[CaseFit], escape: Callable[[str], str]) -> list[str]:
    """What all the rows share, where it is not the paper's."""
    notes, rule, model = [], fits[0].made.orientation, fits[0].made.model
    if rule not in ("random", None) and all(fit.made.orientation == rule for fit in fits):
        notes.append(f"Objects are {rule}.")
    if model and model.seed_rate and all(fit.made.model == model for fit in fits):
        law = f"K = {model.seed_rate:g}, p = {model.growth_power:g} and s = {model.growth_spread:g}"
        notes.append(f"Objects grow at finite speed, with {law}.")
    for name, words in _OF_THE_GROUND.items():
        label = fits[0].made.settings.get(name)
        if label and all(fit.made.settings.get(name) == label for fit in fits):
            notes.append(words.format(escape(called(name, label))))
    if model and all(fit.made.model == model for fit in fits):
        notes += [f"No object's r exceeds {model.largest_size:g}."] if model.largest_size else []
    return notes
