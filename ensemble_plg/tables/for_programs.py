"""The table of exponents as CSV or JSON."""

from ..statistics.exponents import Measured
from .rows import Row, Table
from .setting import Value


def for_programs(table: Table) -> list[dict[str, Value]]:
    return [_record(row, table) for row in table.rows]


def _record(row: Row, table: Table) -> dict[str, Value]:
    """Programs may count columns, so a new one goes at the end."""
    fit, is_limit = row.fit, row.fit.estimator.is_limit
    values: dict[str, Value] = {"seeds": fit.seeds, **fit.by_name()}
    for name in ["trusted", "objects_needed"] if is_limit else ["trusted", "objects_needed", "correction"]:
        del values[name]
    if any(each.direct for each in table.rows):
        direct = row.direct.alpha if row.direct else Measured()
        values |= {"alpha_direct": direct.value, "alpha_direct_err": direct.error}
    values |= {"beta_paper": row.paper.beta, "alpha_paper": row.paper.alpha}
    values |= {"method": table.method, "confidence": table.confidence}
    has_limits = any(each.fit.limit for each in table.rows)
    if has_limits:
        limit = fit.limit.alpha if fit.limit else Measured()
        values |= {"alpha_limit": limit.value, "alpha_limit_err": limit.error}
    strictest = (fit.limit or fit).verdict
    if has_limits or is_limit:
        values["limit_trusted"] = strictest.trusted
    values["objects_needed"] = strictest.objects_needed
    values |= {"trusted": fit.verdict.trusted, "doubt": strictest.in_words()}

    case: dict[str, Value] = {"shape": fit.cell.shape, "aspect": fit.cell.aspect}
    labels = {f"{name}_label" if name in values else name: label for name, label in row.labels.items()}
    return case | labels | values
