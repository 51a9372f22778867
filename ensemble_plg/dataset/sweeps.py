"""A sweep on disk is a folder, with an ordinary run's file for each point. Its name says what is swept."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..errors import InputError
from ..host.writing import refusal
from ..model import Model, parameters
from .journal import journal_of


def in_a_word(name: str, value: object) -> str:
    """As short as it can be without losing a bit, and fit for a file's name."""
    value = parameters()[name].none_as_number if value is None else value
    if isinstance(value, int | float):
        return f"{value:g}" if float(f"{value:g}") == value else repr(float(value))
    return re.sub(r"[^\w.+-]+", "_", "none" if value is None else str(value))[-60:]


def file_name(swept: Sequence[str], model: Model) -> str:
    return ",".join(f"{name}={in_a_word(name, getattr(model, name))}" for name in swept) + ".nc"


def _parameters_in(file: str) -> list[str]:
    """None, if it is not the name of a point."""
    parts = [part.partition("=") for part in file.removesuffix(".nc").split(",")]
    is_a_point = file.endswith(".nc") and all(name in parameters() and value for name, _, value in parts)
    return [name for name, _, _ in parts] if is_a_point else []


def files_in(folder: Path) -> list[Path]:
    """Of its points. One that has only a journal so far counts too."""
    names = {path.name.removesuffix(".journal") for path in folder.iterdir()} if folder.is_dir() else set()
    return [folder / name for name in sorted(names) if _parameters_in(name)]


def parameters_of(files: Sequence[Path]) -> list[str]:
    swept = _parameters_in(files[0].name)
    if others := [file for file in files if _parameters_in(file.name) != swept]:
        raise InputError(f"{files[0]} and {others[0]} are points of unlike sweeps; give each sweep a folder of its own")
    return swept


@contextlib.contextmanager
def folder_for(path: Path) -> Iterator[None]:
    """Make it, and take it away again if nothing comes to be in it."""
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file, and a sweep needs a folder", "output")
    is_new = not path.exists()
    try:
        path.mkdir(exist_ok=True)
    except OSError as error:
        raise refusal(f"cannot make the folder {path}", error) from None
    try:
        yield
    finally:
        if is_new:
            with contextlib.suppress(OSError):
                path.rmdir()


def remove(files: Iterable[Path]) -> None:
    for file in files:
        file.unlink(missing_ok=True)
        journal_of(file).unlink(missing_ok=True)
