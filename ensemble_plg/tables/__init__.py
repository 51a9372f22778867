"""The table of exponents, for people and for programs."""

import csv
import io
import json
import math
import re
import textwrap
from collections.abc import Callable
from typing import Any

import xarray as xr
from tabulate import tabulate

from ..dataset.access import UNKNOWN, Cell, each_cell, model_of, setting, shape_and_aspect
from ..errors import InputError
from ..model.crowded_start import objects_to_forget
from ..statistics.exponents import exponents, limits_if_possible
from ..statistics.sizes import direct_alpha
from .published import PAPER

FORMATS = ("text", "csv", "json", "markdown", "latex")

_WIDTH = 120
_LAST_COLUMNS = ("alpha_limit", "alpha_limit_err", "limit_trusted", "objects_needed")

Row = dict[str, Any]


def with_error(value: float, error: float) -> str:
    """0.27803(21): the error to two digits, in units of the value's last."""
    if math.isnan(value):
        return ""
    if not 0 < error < math.inf:
        return f"{value:.5f}({'nan' if math.isnan(error) else 0})"
    decimals = max(0, 1 - math.floor(math.log10(float(f"{error:.1e}"))))
    return f"{value:z.{decimals}f}({round(error * 10**decimals)})"


def format_table(
    ds: xr.Dataset,
    format: str = "text",
    *,
    method: str = "weighted",
    fit_range: Any = None,
    confidence: float | None = None,
    direct: bool = False,
) -> str:
    """The exponents of each case beside the paper's and the mean-field bounds; and α's limit, the value to quote.

    `confidence` adds that interval of α; `direct` adds α from the sizes. CSV and JSON hold every digit.
    """
    if format not in FORMATS:
        raise InputError(f"{format!r} is not one of {', '.join(FORMATS)}", "format")
    fits = exponents(ds, method, fit_range, 0.95 if confidence is None else confidence)
    if fits.attrs["method"] == "limit":
        fits = fits.rename(trusted="limit_trusted")
    elif (limits := limits_if_possible(ds)) is not None:
        names = {"alpha": "alpha_limit", "alpha_err": "alpha_limit_err", "trusted": "limit_trusted"}
        fits = fits.assign({new: limits[old] for old, new in names.items()}).assign(
            objects_needed=limits["objects_needed"]
        )
    if direct:
        sizes = direct_alpha(ds)
        fits = fits.assign(alpha_direct=sizes["alpha"], alpha_direct_err=sizes["alpha_err"])
    rows = [_row(cell) for cell in each_cell(fits) if cell.data["seeds"]]
    if not rows:
        raise InputError("there is no member to make a table of")
    if format == "csv":
        return _csv(_for_programs(rows))
    if format == "json":
        return json.dumps(_for_programs(rows), indent=2, ensure_ascii=False)
    return _for_people(rows, format, _notes(rows, fits.attrs), None if confidence is None else float(confidence))


def _row(cell: Cell) -> Row:
    fit = cell.data
    shape, aspect = shape_and_aspect(fit) or ("", math.nan)
    row: Row = {"shape": shape, "aspect": aspect, "labels": cell.labels, "seeds": 0}
    row |= {str(name): value.item() for name, value in fit.items()}
    row |= {name: int(fit[name]) for name in ("fit_start", "fit_end")}
    row["orientation"] = setting(fit, "orientation", "random")
    row["model"] = model = model_of(fit)
    row["is_crowded"] = model is not None and row["fit_end"] < objects_to_forget(model)
    published: dict = PAPER if row["orientation"] == "random" else {}
    row["beta_paper"], row["alpha_paper"] = published.get((shape, round(aspect, 9)), ("", ""))
    return row | {name: fit.attrs[name] for name in ("method", "confidence")}


def _for_programs(rows: list[Row]) -> list[Row]:
    """Flat, and with None for what is missing."""
    flat = []
    for row in rows:
        own = {
            name: value for name, value in row.items() if name not in ("labels", "orientation", "model", "is_crowded")
        }
        labels = {f"{name}_label" if name in own else name: value for name, value in row["labels"].items()}
        whole = dict.fromkeys(["shape", "aspect"]) | labels | own
        whole |= {name: whole.pop(name) for name in _LAST_COLUMNS if name in whole}
        flat.append({name: value if value == value and value != "" else None for name, value in whole.items()})
    return flat


def _csv(rows: list[Row]) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    for line in (rows[0], *(row.values() for row in rows)):
        # A spreadsheet would run a name that starts like a formula.
        writer.writerow(re.sub(r"^(?=[=+\-@])", "'", each) if isinstance(each, str) else each for each in line)
    return text.getvalue().rstrip("\n")


def _notes(rows: list[Row], attrs: dict) -> list[str]:
    spans = " or ".join(dict.fromkeys(f"{row['fit_start']:,} to {row['fit_end']:,}" for row in rows))
    meaning = "the wander of the local slope" if attrs["method"] == "paper" else "one standard error over seeds"
    rules = {row["orientation"] for row in rows}
    turned = f" Objects are {rules.pop()}." if len(rules) == 1 and not rules & {"random", UNKNOWN} else ""
    is_limit = attrs["method"] == "limit"
    notes = [
        f"{'Limits, from' if is_limit else 'Fit over'} n = {spans}; brackets hold {meaning}, in the last digits.",
        f"Drift is {'the slope of the last decade' if is_limit else 'beta'} less its value a decade earlier.{turned}",
    ]
    if any("alpha_limit" in row and row["limit_trusted"] for row in rows):
        notes.append("Quote alpha limit: it is alpha for endless packings, free of the fit's bias.")
    if not is_limit and any(row["drift_significant"] for row in rows):
        notes.append("* beta still drifts with n (p < 0.01), which its error leaves out: raise --objects, not --seeds.")
    if len(models := {row["model"] for row in rows}) == 1 and (model := models.pop()) and model.seed_rate:
        law = f"K = {model.seed_rate:g}, p = {model.growth_power:g} and s = {model.growth_spread:g}"
        notes.append(f"Objects grow at finite speed, with {law}.")
    crowded = [objects_to_forget(row["model"]) for row in rows if row["is_crowded"]]
    if needed := max([*crowded, *(row.get("objects_needed", 0) for row in rows)]):
        notes.append(
            f"? The packings remember their start too well for this value to hold: raise --objects to {needed:,.0f}."
        )
    if attrs.get("unfinished"):
        notes.append("A run of this file has not finished, so some members are missing.")
    return notes


def _columns(
    rows: list[Row], confidence: float | None, escape: Callable[[str], str]
) -> list[tuple[str, str, Callable[[Row], str]]]:
    """Each column's heading as text and as LaTeX, and its cell."""

    def measured(name: str) -> Callable[[Row], str]:
        return lambda row: with_error(row[name], row[f"{name}_err"])

    def limit(name: str) -> Callable[[Row], str]:
        def cell(row: Row) -> str:
            return f"{measured(name)(row) * (not row['is_crowded'])} {'?' * (not row['limit_trusted'])}".strip()

        return cell

    def alpha(row: Row) -> str:
        return f"{row['alpha']:.2f} ?" if row["is_crowded"] else measured("alpha")(row)

    def interval(row: Row) -> str:
        decimals = len(with_error(row["alpha"], row["alpha_err"]).split("(")[0]) - 2
        return (
            ""
            if math.isnan(row["alpha_low"])
            else f"{row['alpha_low']:.{decimals}f} to {row['alpha_high']:.{decimals}f}"
        )

    def aspect(row: Row) -> str:
        """In full where two would look alike."""
        text = f"{row['aspect']:.12g}"
        twins = {each["aspect"] for each in rows if each["shape"] == row["shape"] and f"{each['aspect']:.12g}" == text}
        return "" if math.isnan(row["aspect"]) else repr(row["aspect"]) if len(twins) > 1 else text

    def label(name: str) -> Callable[[Row], str]:
        return lambda row: escape(str(row["labels"][name]))

    is_limit = rows[0]["method"] == "limit"
    columns = [
        ("shape", "shape", lambda row: escape(row["shape"])),
        ("aspect", "$a$", aspect),
        *((escape(name), escape(name), label(name)) for name in rows[0]["labels"]),
        ("seeds", "seeds", lambda row: str(row["seeds"])),
        ("beta", r"$\beta$", measured("beta")),
        ("paper", "paper", lambda row: row["beta_paper"]),
        ("theory", r"$\hat\beta$", lambda row: f"{row['beta_theory']:.4f}"),
        ("alpha", r"$\alpha$", limit("alpha") if is_limit else alpha),
        ("paper", "paper", lambda row: row["alpha_paper"]),
        ("theory", r"$\hat\alpha$", lambda row: f"{row['alpha_theory']:.3f}"),
    ]
    if confidence is not None:
        columns.append((f"alpha, {100 * confidence:g}%", rf"$\alpha$, {100 * confidence:g}\%", interval))
    if "alpha_direct" in rows[0]:
        columns.append(("direct alpha", r"$\alpha$ from $N(r)$", measured("alpha_direct")))
    columns.append(
        ("drift", "drift", lambda row: measured("drift")(row) + " *" * (row["drift_significant"] and not is_limit))
    )
    if "alpha_limit" in rows[0]:
        columns.append(("alpha limit", r"$\alpha_\infty$", limit("alpha_limit")))
    return [column for column in columns if any(map(column[2], rows))]


def _for_people(rows: list[Row], format: str, notes: list[str], confidence: float | None) -> str:
    escape = {"markdown": _plain_markdown, "latex": plain_latex}.get(format, lambda name: name)
    columns = _columns(rows, confidence, escape)
    cells = [[cell(row) for _, _, cell in columns] for row in rows]
    if format == "latex":
        cells = [[name, *(re.sub("^-", "$-$", cell) for cell in rest)] for name, *rest in cells]
        table = tabulate(cells, [column[1] for column in columns], "latex_raw", disable_numparse=True)
        return "\n".join([table, *(f"% {note}" for note in notes)])
    headings = [column[0] for column in columns]
    if format == "markdown":
        table = tabulate(cells, headings, "pipe", disable_numparse=True)
        return "\n\n".join([table, *(note.replace("*", r"\*") for note in notes)])
    return "\n".join([*_aligned(headings, cells), "", *(textwrap.fill(note, _WIDTH) for note in notes)])


def _aligned(headings: list[str], cells: list[list[str]]) -> list[str]:
    """Columns close up where that makes them fit."""
    widths = [max(map(len, column)) for column in zip(headings, *cells, strict=True)]
    gap = " " * (1 if sum(widths) + len(widths) - 1 <= _WIDTH < sum(widths) + 2 * (len(widths) - 1) else 2)
    lines = [headings, ["-" * width for width in widths], *cells]
    return [gap.join(map(str.ljust, line, widths)).rstrip() for line in lines]


def _plain_markdown(name: str) -> str:
    return re.sub(r"[\\`*\[\]<>|$~&#!]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", name)


def plain_latex(name: str) -> str:
    words = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum"}
    words |= {"<": "textless", ">": "textgreater", "|": "textbar"}
    # At the start of a row, [ and * would belong to the line break before it.
    forms = {letter: f"\\{word}{{}}" for letter, word in words.items()} | {letter: f"{{{letter}}}" for letter in "[]*"}
    return "".join(forms.get(letter, "\\" * (letter in "&%$#_{}") + letter) for letter in name)
