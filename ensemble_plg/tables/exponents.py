"""The table of exponents."""

from ..arguments.aliases import Number, Range
from ..arguments.checks import one_of
from ..dataset.access import Ensemble, as_members
from ..statistics.by_case import checked_confidence
from ..statistics.fitting import METHODS
from .for_people import for_people
from .for_programs import for_programs
from .rows import table_of

FORMATS = ("text", "csv", "json", "markdown", "latex")


def format_table(
    ds: Ensemble,
    format: str = "text",
    *,
    method: str = "weighted",
    fit_range: Range | None = None,
    confidence: Number | None = None,
    direct: bool = False,
) -> str:
    """The exponents of each case beside the paper's and the theory's; and α's limit, which is the value to quote.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    format
        "text", "markdown" or "latex"; or "csv" or "json", which hold every digit.
    method, fit_range
        As in `exponents`.
    confidence
        Adds α's confidence interval at this level, such as 0.95.
    direct
        Adds α as measured from the sizes.

    Returns
    -------
    str
        The table. A value that cannot be trusted has a `?`, and a note under the table says why.
    """
    format, method = one_of(FORMATS, format, "format"), one_of(METHODS, method, "method")
    level = 0.95 if confidence is None else checked_confidence(confidence)
    table = table_of(as_members(ds), method, fit_range, level, direct)
    if format in ("csv", "json"):
        return for_programs(table, format)
    return for_people(table, format, with_interval=confidence is not None)
