import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ensemble_plg as plg

from .helpers import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_source_file_that_is_named_exists(page):
    folders = ["ensemble_plg", "tests", "scripts", "analysis"]
    files = [path.as_posix() for folder in folders for path in (ROOT / folder).rglob("*.py")]
    named = re.findall(r"[\w/]+\.py\b", page.read_text("utf-8"))
    assert [name for name in named if not any(file.endswith(f"/{name.lstrip('/')}") for file in files)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    broken = []
    for link in re.findall(r'(?:\]\(|src=")([^)"\s:]+)[)"]', page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert broken == []


def test_the_citation_is_of_this_version():
    assert f"\nversion: {plg.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def examples_of(page):
    """In order. One whose first line begins with "# Needs" takes what CI lacks, such as hours or a user's own files."""
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    assert {language for language, _ in blocks} <= {"sh", "python", "text"}
    return [(language, code) for language, code in blocks if language != "text" and not code.startswith("# Needs")]


@pytest.mark.manual
@pytest.mark.parametrize("page", list(filter(examples_of, PAGES)), ids=lambda page: page.name)
def test_every_example_runs(here, page):
    """Those of a page share a folder, and those in Python one program."""
    for folder in ("docs", "analysis"):
        shutil.copytree(ROOT / folder, here / folder)
    steps = [code if language == "python" else f"shell({code!r})" for language, code in examples_of(page)]
    shell = "import subprocess\ndef shell(code): subprocess.run(['bash', '-euo', 'pipefail', '-c', code], check=True)"
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    ran = subprocess.run(
        [sys.executable, "-c", "\n".join([shell, *steps])], env=environment, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr
