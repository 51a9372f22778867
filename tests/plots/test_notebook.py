import os

from jupyter_client.manager import start_new_kernel

from ..helpers import PATIENCE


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
