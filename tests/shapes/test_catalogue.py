import re
from functools import partial

import ensemble_plg as plg
from ensemble_plg.shapes import Polygon, catalogue

from ..helpers import ROOT


def test_the_one_line_in_the_docs_adds_a_shape(monkeypatch):
    line = re.search(r"^(Definition\(.*\)),$", (ROOT / "docs" / "engine.md").read_text(), re.M)[1]
    kite = eval(line, {"Definition": catalogue.Definition, "partial": partial, "Polygon": Polygon})
    monkeypatch.setitem(catalogue.BUILT_IN, "kite", kite)
    fit = plg.exponents(plg.simulate("Kites", seeds=3, objects=1000, jobs=1)).sel(shape="kite", aspect=1)
    assert 2.5 < fit["alpha"] < fit["alpha_theory"]
