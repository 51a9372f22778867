"""The table as CSV or JSON: flat, with every digit, and with nothing in place of what is missing."""

import csv
import io
import json
import math
import re

from ..statistics.exponents import Measured
from ..statistics.trust import Verdict
from .rows import Row, Table

Value = str | float | bool | None


def for_programs(table: Table, format: str) -> str:
    records = [{name: _or_none(value) for name, value in _record(row, table).items()} for row in table.rows]
    if format == "json":
        return json.dumps(records, indent=2, ensure_ascii=False)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for line in (records[0], *(record.values() for record in records)):
        writer.writerow(map(_no_formula, line))
    return text.getvalue().rstrip("\n")


def _record(row: Row, table: Table) -> dict[str, Value]:
    """Programs may count columns, so a new one goes at the end."""
    fit, is_limit = row.fit, table.method == "limit"
    values: dict[str, Value] = {"seeds": fit.seeds, **fit.by_name()}
    for name in ["trusted", "objects_needed"] if is_limit else ["trusted", "objects_needed", "correction"]:
        del values[name]
    if any(each.direct for each in table.rows):
        direct = row.direct.alpha if row.direct else Measured()
        values |= {"alpha_direct": direct.value, "alpha_direct_err": direct.error}
    values |= {"beta_paper": row.paper.beta, "alpha_paper": row.paper.alpha}
    values |= {"method": table.method, "confidence": table.confidence}
    if row.limit:
        values |= {"alpha_limit": row.limit.alpha.value, "alpha_limit_err": row.limit.alpha.error}
    strictest: Verdict = (row.limit or fit).verdict
    if row.limit or is_limit:
        values["limit_trusted"] = strictest.trusted
    values["objects_needed"] = strictest.objects_needed
    values |= {"trusted": fit.verdict.trusted, "doubt": strictest.in_words()}

    case: dict[str, Value] = {"shape": fit.cell.shape, "aspect": fit.cell.aspect}
    labels = {f"{name}_label" if name in values else name: label for name, label in row.labels.items()}
    return case | labels | values


def _or_none(value: Value) -> Value:
    is_missing = math.isnan(value) if isinstance(value, float) else value == ""
    return None if is_missing else value


def _no_formula(value: Value) -> Value:
    """A spreadsheet would run a name that starts like one."""
    return f"'{value}" if isinstance(value, str) and re.match(r"[=+\-@]", value) else value
