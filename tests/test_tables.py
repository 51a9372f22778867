import csv
import io
import json
import math
import sys

import pytest

import ensemble_plg as plg
from ensemble_plg.cli import main
from ensemble_plg.tables.notation import with_error

from .reference import DART


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.278034, 0.000213, "0.27803(21)"),
        (2.5, 0.000996, "2.5000(10)"),
        (-0.0000001, 0.00045, "0.00000(45)"),
        (0.25, math.nan, "0.25000(nan)"),
    ],
)
def test_a_value_travels_with_its_error(value, error, text):
    assert with_error(value, error) == text


@pytest.fixture(scope="module")
def crosses():
    return plg.simulate("cross", 3, seeds=20, objects=20_000, jobs=1)


def test_a_row_sets_the_limit_beside_the_papers_value_and_the_theory(crosses):
    fit = plg.exponents(crosses, "limit")
    beta, alpha = (with_error(fit[name].item(), fit[f"{name}_err"].item()) for name in ("beta", "alpha"))
    row = plg.format_table(crosses).splitlines()[2].split()
    assert row == ["cross", "3", "20", beta, "0.169(3)", "0.0847", alpha, "2.710(3)", "2.844"]
    assert "0.169(3)" not in plg.format_table(crosses.assign(member_orientation=1))


@pytest.mark.parametrize("asked", [{}, {"method": "weighted"}, {"direct": True, "confidence": 0.9}], ids=str)
@pytest.mark.parametrize(("form", "between"), [("markdown", "|"), ("latex", "&")])
def test_no_heading_stands_twice(crosses, asked, form, between):
    line = next(line for line in plg.format_table(crosses, form, **asked).splitlines() if "seeds" in line)
    headings = [word.strip(" \\") for word in line.strip("|").split(between)]
    assert len(set(headings)) == len(headings) > 8


def test_without_a_limit_the_slope_has_its_range_and_a_mark(small):
    fit = plg.exponents(small).sel(shape="disk", aspect=1)
    row = " ".join(plg.format_table(small).splitlines()[2].split())
    assert f"{with_error(fit['alpha'].item(), fit['alpha_err'].item())} ?" in row and row.endswith("302 to 3,000")


def test_programs_keep_their_columns_and_the_slope(crosses):
    (row,) = json.loads(plg.format_table(crosses, "json"))
    assert list(row) == [
        *("shape", "aspect", "seeds", "beta", "beta_err", "beta_low", "beta_high", "alpha", "alpha_err", "alpha_low"),
        *("alpha_high", "drift", "drift_err", "drift_significant", "beta_theory", "alpha_theory", "fit_start"),
        *("fit_end", "beta_paper", "alpha_paper", "method", "confidence", "alpha_limit", "alpha_limit_err"),
        *("limit_trusted", "objects_needed", "trusted", "doubt"),
    ]
    slope, limit = (plg.exponents(crosses, method)["alpha"].item() for method in ("weighted", "limit"))
    assert (row["alpha"], row["alpha_limit"]) == (slope, limit)
    chosen = plg.format_table(crosses, columns=["alpha", "alpha_limit"]).splitlines()[2].replace("?", "").split()
    assert chosen == [with_error(slope, row["alpha_err"]), with_error(limit, row["alpha_limit_err"])]


def test_programs_get_every_digit_and_no_nan(small):
    expected = plg.exponents(small)["beta"].sel(shape="disk", aspect=1).item()
    assert float(next(csv.DictReader(io.StringIO(plg.format_table(small, "csv"))))["beta"]) == expected
    with pytest.warns(plg.EnsembleWarning):
        rows = json.loads(plg.format_table(small.isel(seed=[0]), "json"), parse_constant=pytest.fail)
    assert len(rows) == 5 and rows[0]["beta_err"] is None


def test_a_name_from_a_file_stays_plain_text():
    name = r"=a|b, $\x_1$ & 5%"
    ds = plg.simulate({name: DART}, seeds=2, objects=1000, jobs=1)
    assert next(csv.DictReader(io.StringIO(plg.format_table(ds, "csv"))))["shape"] == f"'{name}"
    assert r"=a\textbar{}b, \$\textbackslash{}x\_1\$ \& 5\%" in plg.format_table(ds, "latex")
    assert r"=a\|b, \$\\x_1\$ \& 5%" in plg.format_table(ds, "markdown")
    assert json.loads(plg.format_table(ds, "json"))[0]["shape"] == name


@pytest.mark.parametrize("form", ["json", "csv", "markdown", "latex"])
def test_names_come_out_whole_on_any_console(here, monkeypatch, form):
    plg.simulate({"Blätter": DART, "α-Fe₂Λ": DART}, seeds=2, objects=1000, jobs=1, output="e.nc")
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main(["table", "e.nc", "--format", form]) == 0
    text = console.buffer.getvalue().decode("utf-8")
    assert "Blätter" in text and (r"$\alpha$-Fe$_2$$\Lambda$" if form == "latex" else "α-Fe₂Λ") in text


def test_latex_says_which_letters_need_another_engine():
    ds = plg.simulate({"Дуб é": DART}, seeds=2, objects=1000, jobs=1)
    with pytest.warns(plg.EnsembleWarning, match="pdflatex cannot set Дуб: use lualatex"):
        assert "Дуб é" in plg.format_table(ds, "latex")


def test_a_stored_name_is_found_in_any_case_and_coding(here):
    request = {"objects": 100, "jobs": 1, "output": "e.nc"}
    plg.simulate({"Blätter": DART, "ab": DART, "AB": DART}, seeds=1, **request)
    ds = plg.simulate("bla\u0308tter", seeds=2, **request)
    assert plg.packing_from(ds, "BLÄTTER", seed=1).shape == "Blätter" and plg.packing_from(ds, "AB").shape == "AB"
    with pytest.raises(plg.InputError, match="'Ab' could be 'AB' or 'ab'"):
        plg.packing_from(ds, "Ab")
