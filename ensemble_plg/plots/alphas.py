"""What the figures of α share: their label and their note."""

import math
from collections.abc import Sequence

from ..errors.wording import some
from ..statistics.exponents import CaseFit
from .series import Series, doubts_in_words, note_on, wrapped
from .style import plain


def alpha_label(fits: Sequence[CaseFit]) -> str:
    are_limits = all(fit.estimator.is_limit for fit in fits)
    return r"size exponent, $\alpha$, as $n \to \infty$" if are_limits else r"size exponent, $\alpha$"


def on_slopes(fits: Sequence[CaseFit]) -> list[str]:
    """Which of the values are slopes, and over which n."""
    if not (slopes := [fit for fit in fits if not fit.estimator.is_limit]):
        return []
    spans = some(list(dict.fromkeys(f"{fit.span[0]:,} to {fit.span[1]:,}" for fit in slopes if fit.span)), " or ")
    if len(slopes) == len(fits):
        return [f"slopes over n = {spans}"] if spans else []
    which = some(list(dict.fromkeys(f"{fit.cell.name} {fit.cell.run}".strip() for fit in slopes)), most=3)
    return [plain(f"limits; but for {which}, the slope over n = {spans}")] if spans else []


def note_on_fits(fits: Sequence[CaseFit], series: Sequence[Series], more: Sequence[str] = ()) -> str:
    lines = [*on_slopes(fits), *more]
    if absent := [each.label for fit, each in zip(fits, series, strict=True) if math.isnan(fit.alpha.value)]:
        lines.append(f"no value: {some(absent, '; ', 3)}")
    if other_error := fits[0].estimator.other_error:
        return wrapped([f"bars: {other_error}", *lines, *doubts_in_words([fit.verdict for fit in fits])])
    if any(fit.seeds > 1 and math.isnan(fit.alpha.error) and not math.isnan(fit.alpha.value) for fit in fits):
        lines.append("a crowded start has no bar, since its error is unknown")
    elif all(fit.seeds > 1 for fit in fits):
        lines.insert(0, "a bar may be smaller than its symbol")
    return note_on(series, "bars", lines)
