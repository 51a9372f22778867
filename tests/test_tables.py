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


def test_a_row_sets_ours_beside_the_papers_and_the_theory(small):
    fit = plg.exponents(small).sel(shape="cross", aspect=3)
    beta, alpha = (with_error(fit[name].item(), fit[f"{name}_err"].item()) for name in ("beta", "alpha"))
    row = plg.format_table(small).splitlines()[6].split()
    assert row[:9] == ["cross", "3", "6", beta, "0.169(3)", "0.0847", alpha, "2.710(3)", "2.844"]
    assert "0.169(3)" not in plg.format_table(small.assign(member_orientation=1))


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
