"""What mypy and an editor make of a user's script, with the package installed from its wheel.

.venv/bin/python scripts/check_types.py
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from pathlib import Path

import jedi

import ensemble_plg as plg
from ensemble_plg.model import parameters

ROOT = Path(__file__).parent.parent

# Each line that is marked must be an error of that kind, and no other line may be one.
SCRIPT = """
from pathlib import Path

import numpy as np

import ensemble_plg as plg

dart = plg.Outline([(0, 3), (-1, -1), (0, 0), (1, -1)], "dart")
mixture = plg.Mixture(["square", ("rectangle", 10), dart], shares=[1, 3, 0.5])
ds = plg.simulate(["disk", dart, mixture], np.arange(1, 3), seeds=50, objects=1e5, output=Path("e.nc"), seed_rate=1e3)
ds = plg.load(["e.nc", Path("other.nc")])
alpha: float = plg.exponents(ds["phi"], fit_range=(1e3, 1e5))["alpha"].item()
plg.compare(ds, ("cross", 3), "square")
plg.bootstrap(ds, lambda sample: sample["phi"].median("seed"))
plg.save_figure(plg.draw(plg.pack(plg.read_outline("oak.png"), objects=1e4, orientation="aligned")), "oak.pdf")

plg.exponnts(ds)  # attr-defined
plg.simulate(orientaton="aligned")  # call-arg
plg.pack("disk", seed_rate=[1, 2])  # arg-type
plg.exponents("e.nc")  # arg-type
plg.pack("disk").radius  # attr-defined
"""


def python_with_the_wheel(folder: Path) -> str:
    """A new environment, which borrows this one's libraries."""
    shutil.copytree(ROOT / "ensemble_plg", folder / "source" / "ensemble_plg")
    for name in ("setup.cfg", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder / "source")
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", folder, folder / "source"], check=True)
    venv.create(folder / "venv")
    paths = sysconfig.get_paths("venv", {"base": folder / "venv", "platbase": folder / "venv"})
    subprocess.run([*pip, "install", "--no-deps", "--target", paths["purelib"], *folder.glob("*.whl")], check=True)
    Path(paths["purelib"], "libraries.pth").write_text(sysconfig.get_path("purelib"))
    return shutil.which("python", path=paths["scripts"])


def faults_by_mypy(python: str, folder: Path) -> list[str]:
    (folder / "analysis.py").write_text(SCRIPT)
    command = [sys.executable, "-m", "mypy", "--python-executable", python, "--cache-dir", ROOT / ".mypy_cache"]
    printed = subprocess.run([*command, "analysis.py"], cwd=folder, capture_output=True, text=True).stdout
    found = {
        (int(line), kind) for line, kind in re.findall(r"^analysis.py:(\d+): error: .*\[([\w-]+)\]$", printed, re.M)
    }
    wanted = {(number, line.split("# ")[1]) for number, line in enumerate(SCRIPT.splitlines(), 1) if "# " in line}
    return [] if found == wanted else [f"mypy should find {sorted(wanted)}, and says:\n{printed}"]


def faults_by_jedi(python: str, folder: Path) -> list[str]:
    environment, project = jedi.create_environment(python, safe=False), jedi.Project(folder)
    options = {f"{name}=" for name in parameters()}
    faults = []
    for typed, wanted in {"plg.": set(plg.__all__), "plg.simulate(": options, "plg.pack(": options}.items():
        script = jedi.Script(f"import ensemble_plg as plg\n{typed}", environment=environment, project=project)
        if missing := wanted - {each.name for each in script.complete()}:
            faults.append(f"after `{typed}` an editor does not offer {sorted(missing)}")
    return faults


def main() -> int:
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as name:
        (work := Path(name, "work")).mkdir()
        python = python_with_the_wheel(Path(name))
        faults = faults_by_mypy(python, work) + faults_by_jedi(python, work)
    print("\n".join(faults) or f"mypy and jedi see all {len(plg.__all__)} names of the wheel, and each mistake.")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
