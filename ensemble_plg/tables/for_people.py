"""The table as text, Markdown or LaTeX."""

import math
import re
import textwrap
import warnings
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from tabulate import tabulate

from ..errors import EnsembleWarning
from ..statistics.exponents import CaseFit, Measured
from ..statistics.trust import Verdict, advice
from .notation import beyond_pdflatex, decimals_for, plain_latex, plain_markdown, with_error
from .rows import Row, Table

_WIDTH = 120


class Column(NamedTuple):
    heading: str
    latex_heading: str
    cells: list[str]


def for_people(table: Table, format: str, with_interval: bool) -> str:
    escape = {"markdown": plain_markdown, "latex": plain_latex}.get(format, str)
    columns = [*_naming_columns(table.rows, escape), *_measured_columns(table, with_interval)]
    columns = [column for column in columns if any(column.cells)]
    lines = [list(line) for line in zip(*(column.cells for column in columns), strict=True)]
    headings, notes = [column.heading for column in columns], _notes(table)
    if format == "latex":
        return _latex([column.latex_heading for column in columns], lines, notes)
    if format == "markdown":
        body = tabulate(lines, headings, "pipe", disable_numparse=True)
        return "\n\n".join([body, *(note.replace("*", r"\*") for note in notes)])
    return "\n".join([*_aligned(headings, lines), "", *(textwrap.fill(note, _WIDTH) for note in notes)])


def _naming_columns(rows: list[Row], escape: Callable[[str], str]) -> list[Column]:
    return [
        Column("shape", "shape", [escape(row.fit.cell.shape or "") for row in rows]),
        Column("aspect", "$a$", _aspects(rows)),
        *(
            Column(escape(name), escape(name), [escape(str(row.labels[name])) for row in rows])
            for name in rows[0].labels
        ),
    ]


def _aspects(rows: list[Row]) -> list[str]:
    """In full where two of one shape would look alike."""
    cases = [(row.fit.cell.shape, row.fit.cell.aspect) for row in rows]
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
        Column("paper", "paper", [row.paper.beta for row in rows]),
        Column("theory", r"$\hat\beta$", [f"{theory.beta:.4f}" if theory else "" for theory in theories]),
        Column("alpha", r"$\alpha$", [_limit(fit) if is_limit else _alpha(fit.alpha, fit.verdict) for fit in fits]),
        Column("paper", "paper", [row.paper.alpha for row in rows]),
        Column("theory", r"$\hat\alpha$", [f"{theory.alpha:.3f}" if theory else "" for theory in theories]),
        Column(f"alpha, {level}%", rf"$\alpha$, {level}\%", intervals),
        Column("direct alpha", r"$\alpha$ from $N(r)$", directs),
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


def _notes(table: Table) -> list[str]:
    fits, limits = [row.fit for row in table.rows], [row.limit for row in table.rows if row.limit]
    is_limit = table.method == "limit"
    spans = " or ".join(dict.fromkeys(f"{fit.span[0]:,} to {fit.span[1]:,}" for fit in fits if fit.span))
    meaning = "the wander of the local slope" if table.method == "paper" else "one standard error over seeds"
    notes = [
        f"{'Limits, from' if is_limit else 'Fit over'} n = {spans}; brackets hold {meaning}, in the last digits.",
        f"Drift is {'the slope of the last decade' if is_limit else 'beta'} less its value a decade earlier.",
    ]
    rule, model = fits[0].made.orientation, fits[0].made.model
    if rule not in ("random", None) and all(fit.made.orientation == rule for fit in fits):
        notes[-1] += f" Objects are {rule}."
    if any(limit.verdict.is_sure for limit in limits):
        notes.append("Quote alpha limit: it is alpha for endless packings, free of the fit's bias.")
    if not is_limit and any(fit.drift.is_significant for fit in fits):
        notes.append("* beta still drifts with n (p < 0.01), which its error leaves out: raise --objects, not --seeds.")
    if model and model.seed_rate and all(fit.made.model == model for fit in fits):
        law = f"K = {model.seed_rate:g}, p = {model.growth_power:g} and s = {model.growth_spread:g}"
        notes.append(f"Objects grow at finite speed, with {law}.")
    notes += advice(each.verdict for each in fits + limits)
    if table.is_unfinished:
        notes.append("A run of this file has not finished, so some members are missing.")
    return notes


def _latex(headings: list[str], lines: list[list[str]], notes: list[str]) -> str:
    lines = [[name, *(re.sub("^-", "$-$", cell) for cell in rest)] for name, *rest in lines]
    body = tabulate(lines, headings, "latex_raw", disable_numparse=True)
    if letters := beyond_pdflatex(body):
        message = f"Plain pdflatex cannot set {letters[:20]}: use lualatex or xelatex, with a font that has them."
        warnings.warn(message, EnsembleWarning, stacklevel=4)
        notes = [*notes, message]
    return "\n".join([body, *(f"% {note}" for note in notes)])


def _aligned(headings: list[str], lines: list[list[str]]) -> list[str]:
    """Columns close up where that makes them fit."""
    widths = [max(map(len, column)) for column in zip(headings, *lines, strict=True)]
    close, loose = sum(widths) + len(widths) - 1, sum(widths) + 2 * (len(widths) - 1)
    gap = " " if close <= _WIDTH < loose else "  "
    rules = ["-" * width for width in widths]
    return [gap.join(map(str.ljust, line, widths)).rstrip() for line in (headings, rules, *lines)]
