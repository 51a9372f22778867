"""The table of exponents as text, Markdown or LaTeX."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence

from ..dataset.cells import Cell, Label, label_in_words
from ..statistics.exponents import CaseFit, Measured
from ..statistics.trust import Doubt, Verdict, advice
from .notation import decimals_for, with_error
from .rows import Table
from .setting import Column, escape_for


def for_people(table: Table, format: str, with_interval: bool) -> tuple[list[Column], list[str]]:
    """The columns and the notes."""
    escape, rows = escape_for(format), table.rows
    names = naming_columns([row.fit.cell for row in rows], [row.labels for row in rows], escape)
    return [*names, *_measured_columns(table, with_interval)], _notes(table, escape)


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
    rows, is_limit = table.rows, table.method == "limit"
    fits, theories = [row.fit for row in rows], [row.fit.theory for row in rows]
    level = f"{100 * table.confidence:g}"
    intervals = [_interval(fit.alpha) if with_interval else "" for fit in fits]
    directs = [_alpha(row.direct.alpha, row.direct.verdict) if row.direct else "" for row in rows]
    return [
        Column("seeds", "seeds", [str(fit.seeds) for fit in fits]),
        Column("beta", r"$\beta$", [with_error(fit.beta.value, fit.beta.error) for fit in fits]),
        Column("paper", "paper", [row.paper.beta for row in rows], "beta_paper"),
        Column(
            "theory", r"$\hat\beta$", [f"{theory.beta:.4f}" if theory else "" for theory in theories], "beta_theory"
        ),
        Column("alpha", r"$\alpha$", [_limit(fit) if is_limit else _alpha(fit.alpha, fit.verdict) for fit in fits]),
        Column("paper", "paper", [row.paper.alpha for row in rows], "alpha_paper"),
        Column(
            "theory", r"$\hat\alpha$", [f"{theory.alpha:.3f}" if theory else "" for theory in theories], "alpha_theory"
        ),
        Column(f"alpha, {level}%", rf"$\alpha$, {level}\%", intervals, "alpha_interval"),
        Column("direct alpha", r"$\alpha$ from $N(r)$", directs, "alpha_direct"),
        Column("drift", "drift", [_drift(fit, is_limit) for fit in fits]),
        Column("alpha limit", r"$\alpha_\infty$", [_limit(row.limit) if row.limit else "" for row in rows]),
    ]


def _alpha(alpha: Measured, verdict: Verdict) -> str:
    is_rough = not (verdict.allows_an_error or math.isnan(alpha.value))
    return verdict.marked(f"{alpha.value:.2f}" if is_rough else with_error(alpha.value, alpha.error))


def _limit(fit: CaseFit) -> str:
    """A crowded start has none, however rough."""
    return fit.verdict.marked(with_error(fit.alpha.value, fit.alpha.error) if fit.verdict.allows_an_error else "")


def _interval(alpha: Measured) -> str:
    decimals = decimals_for(alpha.error)
    return "" if math.isnan(alpha.low) else f"{alpha.low:.{decimals}f} to {alpha.high:.{decimals}f}"


def _drift(fit: CaseFit, is_limit: bool) -> str:
    text = with_error(fit.drift.value, fit.drift.error)
    return f"{text} *" if fit.drift.is_significant and not is_limit else text


def _notes(table: Table, escape: Callable[[str], str]) -> list[str]:
    fits, limits = [row.fit for row in table.rows], [row.limit for row in table.rows if row.limit]
    is_limit, doubts = table.method == "limit", {fit.verdict.doubt for fit in fits}
    spans = " or ".join(dict.fromkeys(f"{fit.span[0]:,} to {fit.span[1]:,}" for fit in fits if fit.span))
    meaning = "the wander of the local slope" if table.method == "paper" else "one standard error over seeds"
    notes = [
        f"{'Limits, from' if is_limit else 'Fit over'} n = {spans}; brackets hold {meaning}, in the last digits.",
    ]
    if not all(fit.drift.shortage for fit in fits):
        slope = "the slope of the last decade" if is_limit else "beta"
        notes.append(f"Drift is {slope} less its value a decade earlier.")
    rule, model = fits[0].made.orientation, fits[0].made.model
    if rule not in ("random", None) and all(fit.made.orientation == rule for fit in fits):
        notes[-1] += f" Objects are {rule}."
    if any(limit.verdict.is_sure and limit.seeds > 1 for limit in limits):
        is_marked = not all(limit.verdict.trusted for limit in limits)
        which = "Where alpha limit has no ?, it is the value to quote" if is_marked else "Quote alpha limit"
        notes.append(f"{which}: it is alpha for endless packings, free of the fit's bias.")
    if not is_limit and any(fit.drift.is_significant for fit in fits) and Doubt.DRIFTS not in doubts:
        notes.append("* beta still drifts with n (p < 0.01), which its error leaves out: raise --objects, not --seeds.")
    if model and model.seed_rate and all(fit.made.model == model for fit in fits):
        law = f"K = {model.seed_rate:g}, p = {model.growth_power:g} and s = {model.growth_spread:g}"
        notes.append(f"Objects grow at finite speed, with {law}.")
    region = fits[0].made.settings.get("region")
    if region and all(fit.made.settings.get("region") == region for fit in fits):
        notes.append(f"Objects lie within the walls of the region {escape(str(region))}.")
    if model and all(fit.made.model == model for fit in fits):
        notes += [f"The first objects grow from the sites {escape(str(model.sites))}."] if model.sites else []
        notes += [f"No object's r exceeds {model.largest_size:g}."] if model.largest_size else []
    notes += advice(each.verdict for each in fits + limits)
    if table.is_unfinished:
        notes.append("A run of this file has not finished, so some members are missing.")
    return notes
