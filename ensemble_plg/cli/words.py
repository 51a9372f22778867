"""From the words that were typed to the library's arguments, and back to a command that can be typed."""

import re
import shutil
import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..host.system import quoted

if TYPE_CHECKING:
    import xarray as xr

PROGRAM = "ensemble-plg"
MANY: dict[str, Any] = {"nargs": "+", "action": "extend"}  # an option that takes a list, and may be repeated
LIKE_A_NUMBER = r"[-+.\deE_ ]+"
PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps", ".tif", ".tiff")


def numbers(words: list[str] | None) -> list[str] | None:
    """Typed with commas, spaces or both."""
    return None if words is None else re.split(r"[\s,]+", " ".join(words).strip(" ,"))


def shape_and_aspect(word: str) -> str | tuple[str, str]:
    """From SHAPE or SHAPE:ASPECT."""
    match = re.fullmatch(f"(.+):({LIKE_A_NUMBER})", word)
    return (match[1], match[2]) if match else word


def print_as_utf8(text: str) -> None:
    """For what programs read, such as CSV and JSON: every name comes out whole, whatever the console's code page."""
    if hasattr(sys.stdout, "reconfigure"):
        # Half of a surrogate pair is no letter, and UTF-8 has no bytes for it.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    print(text)


def invocation() -> str:
    """A way to call this program that works in the user's shell, with or without an active environment."""
    script = Path(shutil.which(PROGRAM, path=Path(sys.executable).parent) or Path(sys.executable).with_name(PROGRAM))
    if (found := shutil.which(PROGRAM)) and Path(found) == script:
        return PROGRAM
    program, rest = (script, "") if script.exists() else (Path(sys.executable), " -m ensemble_plg")
    nearby = program.is_relative_to(Path.cwd()) and program.parent != Path.cwd()
    return quoted(str(program.relative_to(Path.cwd()) if nearby else program)) + rest


def swept_words(options: Namespace, parameter: str) -> list[str]:
    """The values that `--sweep` gives it."""
    pairs = (word.partition("=") for word in getattr(options, "sweep", None) or ())
    return [
        each.strip() for name, _, values in pairs if name.strip().lower() == parameter for each in values.split(",")
    ]


def files_read(options: Namespace) -> list[str | None]:
    """By `run`, `draw` or `export`. Some of the words may be no files."""
    from ..model import HELD_APART

    outlines = options.outline if isinstance(options.outline, list) else [options.outline]
    mixed = [word for words in options.mix or () for word in words]
    mixed += [re.sub(r"(:[^:=]*)?(=[^=]*)?$", "", word, count=1) for word in mixed]
    of_the_ground = [word for name in HELD_APART for word in (getattr(options, name), *swept_words(options, name))]
    return [getattr(options, "source", None), *outlines, *mixed, options.traits, *of_the_ground]


def refuse_to_replace(path: Path, inputs: list[str | None]) -> None:
    from ..dataset.files import real_path

    if any(each and real_path(each).resolve() == path.resolve() for each in inputs):
        raise InputError(f"{path} is the file to be read; choose another name", "output")


def output_path(word: str, inputs: list[str | None], suffixes: tuple[str, ...] | None = PICTURE_SUFFIXES) -> Path:
    """Checked before any work."""
    from ..dataset.files import real_path
    from ..host.writing import check_writable

    path = real_path(word)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path} should end in .png, .pdf or .svg", "output")
    refuse_to_replace(path, inputs)
    check_writable(path)
    return path


def load_files(files: list[str]) -> "xr.Dataset":
    """Several are set side by side."""
    from ..dataset.loading import load

    return load(files if len(files) > 1 else files[0])
