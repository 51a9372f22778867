"""What the figures of α share: their note, and the marks on values that are less sure than they look."""

import math
from collections.abc import Sequence

from ..errors.wording import some
from ..statistics.exponents import CaseFit
from .series import Series, doubts_in_words, note_on, wrapped


def alpha_label(method: str) -> str:
    return r"size exponent, $\alpha$, as $n \to \infty$" if method == "limit" else r"size exponent, $\alpha$"


def note_on_fits(fits: Sequence[CaseFit], series: Sequence[Series], method: str, more: Sequence[str] = ()) -> str:
    lines = list(more)
    if absent := [each.label for fit, each in zip(fits, series, strict=True) if math.isnan(fit.alpha.value)]:
        lines.append(f"no value: {some(absent, '; ', 3)}")
    if method == "paper":
        doubts = doubts_in_words([fit.verdict for fit in fits])
        return wrapped(["bars: the wander of the local slope", *lines, *doubts])
    if any(fit.seeds > 1 and math.isnan(fit.alpha.error) and not math.isnan(fit.alpha.value) for fit in fits):
        lines.append("a crowded start has no bar, since its error is unknown")
    elif all(fit.seeds > 1 for fit in fits):
        lines.insert(0, "a bar may be smaller than its symbol")
    return note_on(series, "bars", lines)
