import os
import re

import nbclient
import nbformat
from jupyter_client.manager import start_new_kernel

from ..helpers import PATIENCE, ROOT


def test_a_fresh_kernel_shows_each_picture_once(small_file, here):
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    manager, kernel = start_new_kernel(PATIENCE, env=environment | {"IPYTHONDIR": str(here)})  # on loopback
    try:
        for cell in (
            f"import ensemble_plg as plg; plg.plot_phi(plg.load({str(small_file)!r}))",
            "plg.draw(plg.pack('disk'));",
        ):
            messages = []
            reply = kernel.execute_interactive(cell, timeout=PATIENCE, output_hook=messages.append)
            assert reply["content"]["status"] == "ok"
            assert sum("image/png" in each["content"].get("data", ()) for each in messages) == 1
    finally:
        kernel.stop_channels()
        manager.shutdown_kernel(now=True)


def test_the_first_analysis_is_saved_without_outputs_and_runs(here, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(here))
    notebook = nbformat.read(ROOT / "analysis" / "first_analysis.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    nbclient.execute(notebook, cwd=here, timeout=PATIENCE)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    printed = "".join(output.get("text", "") for output in outputs)
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 3 and "Warning" not in printed
    alpha, error = map(float, re.search(r"alpha = (\S+) ± (\S+), trusted: True", printed).groups())
    assert abs(alpha - 2.56531) < 4 * error and "times the pore of squares" in printed
