"""A user's script may have the name of a module that a library looks for, and then runs again inside that import."""

import contextlib
import importlib.util
import sys
import traceback
from collections.abc import Iterator

from ..errors import InputError

_PACKAGE = __name__.partition(".")[0]


class _RunByAnImport(InputError, ImportError):
    """A library takes it to mean that the module which it looked for is not there, and goes on."""


def refuse_if_run_by_an_import(has_measures: bool) -> None:
    """By one of our own, directly or through a library: the run would wait for itself, or start workers without end."""
    frames = [frame for frame, _ in traceback.walk_stack(sys._getframe())]
    modules = [str(frame.f_globals.get("__name__")) for frame in frames]
    first = next((number for number, name in enumerate(modules) if name.endswith("importlib._bootstrap")), len(frames))
    ours = next((name for name in modules[first:] if name.partition(".")[0] == _PACKAGE), None)
    # The module of a measure may run something of its own. That ends, unless it has measures too.
    if ours and ours != f"{_PACKAGE}.measures.given" and (has_measures or ours != f"{_PACKAGE}.measures"):
        script = next(frame.f_code.co_filename for frame in frames if frame.f_code.co_name == "<module>")
        raise _RunByAnImport(
            f"{script} starts a run while another run imports it; put that under `if __name__ == '__main__':`, "
            "and if the script has the name of a library, rename it"
        )


@contextlib.contextmanager
def without_a_script_named(package: str) -> Iterator[None]:
    """Importing this package fails in here, if a lone file has taken its name."""
    spec = None if package in sys.modules else importlib.util.find_spec(package)
    if is_hidden := spec is not None and not (spec.submodule_search_locations and spec.origin):
        sys.modules[package] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        if is_hidden:
            del sys.modules[package]
