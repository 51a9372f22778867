"""How Sphinx makes the site. Its source is the whole clone, so that links work there as they do in a code viewer."""

import argparse
import os
import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.logging import getLogger

import ensemble_plg as plg
from ensemble_plg.cli.parser import COMMANDS

CONTENTS = {
    "Start": ["usage", "model"],
    "Guides": [
        *("shapes", "outlines", "pictures", "maps", "mixtures", "regions", "measures", "families", "contacts"),
        *("field-plot", "plot-inputs", "long-runs"),
    ],
    "Methods": ["methods", "plot-methods", "results", "performance"],
    "Reference": ["reference", "commands", "file-format", "engine", "../CONTRIBUTING"],
}

project, release = "ensemble_plg", plg.__version__
root_doc, include_patterns = "README", ["README.md", "CONTRIBUTING.md", "docs/**"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
myst_enable_extensions, myst_heading_anchors = ["html_image"], 3
default_role, add_module_names = "literal", False
autodoc_default_options = {"members": True, "inherited-members": "BaseException"}
autodoc_member_order, napoleon_use_ivar, napoleon_use_rtype = "bysource", True, False
maximum_signature_line_length = 100
templates_path = [str(Path(__file__).parent / "templates")]
html_static_path, html_css_files = ["templates/wide.css"], ["wide.css"]
exclude_patterns = ["docs/templates"]
html_theme, html_title = "furo", f"{project} {release}"
html_show_copyright = html_show_sourcelink = html_copy_source = False


def add_generated_parts(app: Sphinx, page: str, source: list[str]) -> None:
    if page == root_doc:
        for caption, pages in CONTENTS.items():
            listed = "\n".join(os.path.normpath(f"docs/{each}") for each in pages)
            source[0] += f"\n```{{toctree}}\n:caption: {caption}\n:hidden:\n\n{listed}\n```\n"
    if page == "docs/commands":
        os.environ["COLUMNS"] = "96"
        for name, (summary, add_options) in COMMANDS.items():
            add_options(parser := argparse.ArgumentParser(f"ensemble-plg {name}", "%(prog)s ...", summary))
            source[0] += f"\n## {name}\n\n```text\n{parser.format_help()}```\n"


def finish(app: Sphinx, failure: Exception | None) -> None:
    for name in plg.__all__ if not failure else ():
        if f"ensemble_plg.{name}" not in app.env.domains.python_domain.objects:
            getLogger(__name__).warning(f"the public name {name} has no page; list it in docs/reference.rst")
    if not failure:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_generated_parts)
    app.connect("build-finished", finish)
