"""How to add one of the package's extras to the environment that it runs in."""

import importlib.util
import sys
from pathlib import Path

from .system import quoted

REQUIREMENTS = {"dask": "dask[distributed]>=2025.1", "maps": "pyogrio>=0.13"}  # as in setup.cfg


def needs_extra(extra: str) -> str:
    """The end of a message, with a command that works from any folder."""
    python, environment = quoted(sys.executable), Path(sys.prefix)
    if (environment / "pipx_metadata.json").exists():
        installer = f"pipx inject {quoted(environment.name)}"
    elif importlib.util.find_spec("pip"):
        installer = f"{python} -m pip install"
    else:  # uv makes its environments without pip
        installer = f"uv pip install --python {python}"
    return f'needs the extra {extra}; run: {installer} "{REQUIREMENTS[extra]}"'
