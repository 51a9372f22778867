import re

import pytest

from ..helpers import ROOT

FOLDERS = ["machine", "contact", "grid", "seeds", "growers", "space"]


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_imports_only_those_below_it(folder):
    sources = (ROOT / "ensemble_plg" / "engine" / folder).glob("*.py")
    imported = {name for path in sources for name in re.findall(r"^from \.\.(\w+)", path.read_text("utf-8"), re.M)}
    assert imported <= set(FOLDERS[: FOLDERS.index(folder)])
