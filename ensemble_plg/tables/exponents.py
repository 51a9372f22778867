"""The tables that users ask for."""

from __future__ import annotations  # so that help() shows the names of types

from collections.abc import Iterable

import xarray as xr

from ..arguments.aliases import Number, Range
from ..arguments.checks import one_of
from ..dataset.access import Ensemble, as_members
from ..dataset.fits import is_a_fit
from ..errors import InputError
from ..statistics.by_case import checked_confidence
from ..statistics.exponents import warn_of_fits
from ..statistics.fitting import USUAL_SLOPE, checked_method
from .averages import measure_table
from .fits import fit_table
from .for_people import for_people
from .for_programs import for_programs
from .rows import Table, rows_of
from .setting import FOR_PROGRAMS, write_table
from .species import species_table

FORMATS = ("text", "csv", "json", "markdown", "latex")


def format_table(
    ds: Ensemble,
    format: str = "text",
    *,
    method: str | None = None,
    fit_range: Range | None = None,
    confidence: Number | None = None,
    direct: bool = False,
    species: bool = False,
    measure: str | None = None,
    columns: str | Iterable[str] | None = None,
) -> str:
    """The exponents of each case beside the paper's and the theory's.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one; or the result of `fit`, whose parameters and tests are then given.
    format
        "text", "markdown" or "latex"; or "csv" or "json", which hold every digit.
    method, fit_range
        As in `exponents`. With neither, people are shown the limit, or the slope where there is none. In "csv" and
        "json", and among `columns`, `alpha` is then the weighted slope, and `alpha_limit` the limit.
    confidence
        Adds α's confidence interval at this level, such as 0.95.
    direct
        Adds α as measured from the sizes.
    species
        Gives the table of `ground_shares` instead: a row for each species of each mixture.
    measure
        Gives the table of `average` for this measure instead.
    columns
        The names of those to show, in order, such as ["shape", "alpha_limit"]. An unknown name gets the list.

    Returns
    -------
    str
        The table. A value that cannot be trusted has a `?`, and a note under the table says why.

    Raises
    ------
    TooShortError
        If the packings are too short for an exponent.
    InputError
        For an unknown format or column, or options that do not go together.

    See Also
    --------
    exponents : the same as numbers.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> print(plg.format_table(ds, columns=["shape", "seeds", "alpha_limit"]).splitlines()[2])
    disk   10     2.56589(71)
    """
    format = one_of(FORMATS, format, "format")
    to_quote = method is None and fit_range is None and columns is None and format not in FOR_PROGRAMS
    method = USUAL_SLOPE if method is None else checked_method(method)
    chosen = (
        None
        if columns is None
        else " ".join([columns] if isinstance(columns, str) else columns).replace(",", " ").split()
    )
    if isinstance(ds, xr.Dataset) and is_a_fit(ds):
        if species or direct or any(each is not None for each in (fit_range, confidence, measure)):
            raise InputError("a fit has one table, with 95% intervals; only its `format` and `columns` can be chosen")
        return fit_table(ds, format, chosen)
    level = None if confidence is None else checked_confidence(confidence)
    if species and measure is not None:
        raise InputError("and `species` each give a table of their own; choose one", "measure")
    if species or measure is not None:
        refused = {"fit_range": fit_range is not None, "direct": direct, "confidence": species and level}
        if given := [name for name, is_given in refused.items() if is_given]:
            other = "species" if species else "a measure"
            raise InputError(f"is for the table of exponents, and not for that of {other}", given[0])
    if measure is not None:
        return measure_table(ds, measure, format, level or (0.95 if "interval" in (chosen or ()) else None), chosen)
    if species:
        return species_table(as_members(ds), format, chosen)
    direct = direct or any(name.startswith("alpha_direct") for name in chosen or ())
    members = as_members(ds)
    rows = rows_of(members, method, fit_range, level or 0.95, direct, to_quote)
    table = Table(rows, method, level or 0.95, bool(members.attrs.get("unfinished")), chosen or ())
    with_interval = level is not None or "alpha_interval" in table.chosen
    text = write_table(for_programs(table), *for_people(table, format, with_interval), format, chosen)
    warn_of_fits(table.shown_fits, with_drift="drift" in chosen if chosen else format in FOR_PROGRAMS)
    return text
