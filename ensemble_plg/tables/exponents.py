"""The tables that users ask for."""

from ..arguments.aliases import Number, Range
from ..arguments.checks import one_of
from ..dataset.access import Ensemble, as_members
from ..errors import InputError
from ..statistics.by_case import checked_confidence
from ..statistics.fitting import METHODS
from .for_people import for_people
from .for_programs import for_programs
from .rows import table_of
from .setting import FOR_PROGRAMS
from .species import species_table

FORMATS = ("text", "csv", "json", "markdown", "latex")


def format_table(
    ds: Ensemble,
    format: str = "text",
    *,
    method: str = "weighted",
    fit_range: Range | None = None,
    confidence: Number | None = None,
    direct: bool = False,
    species: bool = False,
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
    species
        Gives the table of `ground_shares` instead: a row for each species of each mixture.

    Returns
    -------
    str
        The table. A value that cannot be trusted has a `?`, and a note under the table says why.
    """
    format, method = one_of(FORMATS, format, "format"), one_of(METHODS, method, "method")
    if species:
        for name, is_given in {"fit_range": fit_range is not None, "confidence": confidence, "direct": direct}.items():
            if is_given:
                raise InputError("is for the table of exponents, and not for that of species", name)
        return species_table(as_members(ds), format)
    level = 0.95 if confidence is None else checked_confidence(confidence)
    table = table_of(as_members(ds), method, fit_range, level, direct)
    if format in FOR_PROGRAMS:
        return for_programs(table, format)
    return for_people(table, format, with_interval=confidence is not None)
