"""A sweep on disk is a folder, with an ordinary run's file for each point. Users keep their own files there too."""

import contextlib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import InputError, warn
from ..errors.wording import some
from ..host.locks import output_locks
from ..host.writing import refusal
from ..model import HELD_APART, Setting, parameters
from ..model.parameter import Parameter
from ..shapes.ground import Ground, told_apart
from .files import Saved
from .journal import journal_of
from .settings import Settings

_COMMAND_OF_A_SWEEP = re.compile(r"--sweep\b|\bsweep=")


@dataclass(frozen=True)
class Point:
    path: Path
    swept: tuple[str, ...]
    settings: Settings
    family: str = ""  # the name of the function that gives its shape
    arguments: tuple[tuple[str, float], ...] = ()
    rank: int = 0  # in the order in which the points were asked for
    is_own: bool = True  # whether a sweep wrote it, and so may remove it
    saved: Saved | None = field(default=None, compare=False)  # if it has been read

    @property
    def values(self) -> dict[str, Setting]:
        known = self.settings.model.by_name() | dict(self.arguments)
        return {name: known[name] for name in self.swept}

    @property
    def subject(self) -> str:
        """What is swept, in words."""
        return " and ".join(self.swept) + (f" of {self.family}" if self.family else "")

    @property
    def note(self) -> str:
        """What its file says of it. That includes the file's name, so a copy under another is no point."""
        of_a_family = {"family": self.family, "arguments": dict(self.arguments)} if self.family else {}
        return json.dumps({"file": self.path.name, "rank": self.rank, **of_a_family})

    @property
    def usual_name(self) -> str:
        return ",".join(f"{name}={in_a_word(name, value)}" for name, value in self.values.items()) + ".nc"


def _parameter(name: str) -> Parameter:
    """A family's argument is a plain number."""
    return parameters().get(name) or Parameter(0)


def in_a_word(name: str, value: Setting) -> str:
    """As short as it can be without losing a bit, and fit for a file's name."""
    label = _parameter(name).as_label(value)
    if isinstance(label, str):
        return re.sub(r"[^\w.+-]+", "_", label)[-60:]
    return f"{label:g}" if float(f"{label:g}") == label else repr(float(label))


def placed(wanted: Iterable[Point], stored: Sequence[Point], folder: Path) -> list[Point]:
    """Each with the name and the rank of the stored point that it is, or else with ones that are free."""
    known = {tuple(point.values.items()): point for point in stored}
    names, ranks, points = {point.path.name for point in stored}, {point.rank for point in stored}, []
    for number, point in enumerate(wanted):
        if same := known.get(tuple(point.values.items())):
            name, rank = same.path.name, same.rank
        else:
            name, rank = point.usual_name, max(ranks) + 1 if number in ranks else number
            if name in names:  # two stem maps or regions have the same short mark
                numbers = (f"_{value.number:012x}" for value in point.values.values() if isinstance(value, Ground))
                name = f"{name.removesuffix('.nc')}{''.join(numbers)}.nc"
        names.add(name)
        ranks.add(rank)
        points.append(replace(point, path=folder / name, rank=rank))
    return points


def labels_along(name: str, points: Sequence[Point]) -> tuple[list[str | float], list[str | float]]:
    """The label of each point along a swept parameter; and each label once, in the order of that dimension."""
    parameter, values = _parameter(name), [point.values[name] for point in points]
    labels = list(map(parameter.as_label, values))
    if name not in HELD_APART:
        return labels, sorted(set(labels), key=parameter.choices.index if parameter.choices else None)
    names = [value.name if isinstance(value, Ground) else "none" for value in values]
    words = names if len(set(names)) == len(set(values)) else told_apart([value or "none" for value in values])
    by_name = dict(zip(words, names, strict=True))  # the points come in the order in which they were asked for
    return list(words), list(by_name if name != "region" else sorted(by_name, key=by_name.__getitem__))


def _named_like_points(folder: Path) -> dict[Path, tuple[str, ...]]:
    """Each with the parameters in its name. One that has only a journal so far counts too."""
    files = {path.name.removesuffix(".journal") for path in folder.iterdir()} if folder.is_dir() else set()
    found = {}
    for file in sorted(file for file in files if file.endswith(".nc")):
        parts = [part.partition("=") for part in file.removesuffix(".nc").split(",")]
        if all(name.isidentifier() and value for name, _, value in parts):
            found[folder / file] = tuple(name for name, _, _ in parts)
    return found


def _read(path: Path, swept: tuple[str, ...]) -> Point | None:
    """None if it is no run of ours."""
    saved = Saved(path)
    if not (settings := saved.settings()):
        return None
    point, (note, history) = Point(path, swept, settings, is_own=False, saved=saved), saved.origin()
    with contextlib.suppress(ValueError, KeyError, TypeError):
        if (said := json.loads(note))["file"] == path.name:
            of_a_family = {"family": said.get("family", ""), "arguments": tuple(said.get("arguments", {}).items())}
            return replace(point, rank=int(said["rank"]), is_own=True, **of_a_family)
    if not set(swept) <= set(parameters()):
        return None
    # Release 1.2 left no note.
    return replace(point, is_own=path.name == point.usual_name and bool(_COMMAND_OF_A_SWEEP.search(history)))


def _runs_in(folder: Path) -> list[Point]:
    runs = (_read(path, swept) for path, swept in _named_like_points(folder).items())
    return sorted(filter(None, runs), key=lambda point: point.rank)


def stored_points(folder: Path) -> list[Point]:
    """Those that a sweep wrote; and plain runs that fit among them, under the names that it would give."""
    runs = _runs_in(folder)
    own = [point for point in runs if point.is_own]
    return [point for point in runs if point.is_own or (own and _fits(point, own[0]))]


def _fits(run: Point, point: Point) -> bool:
    is_alike = run.swept == point.swept and not run.settings.differences(point.settings, "", "", but=point.swept)
    return is_alike and run.path.name == run.usual_name


def points_in(folder: Path) -> list[Point]:
    """For reading. Where no sweep wrote any, the user may have made the points one by one."""
    if not (points := stored_points(folder) or _runs_in(folder)):
        for path in _named_like_points(folder):
            Saved(path).latest()  # which says what is wrong with it
        raise InputError(f"{folder} is a folder, and holds no sweep; name a file, or several")
    check_one_sweep(points)
    names = {*parameters(), *points[0].swept}
    alike = {path for path, swept in _named_like_points(folder).items() if names.issuperset(swept)}
    if others := alike - {point.path for point in points}:
        listed = some(sorted(path.name for path in others))
        warn(f"left out of the sweep in {folder}, as no point of it or as unreadable: {listed}")
    return points


def check_one_sweep(points: Sequence[Point]) -> None:
    if others := [point.path for point in points if point.subject != points[0].subject]:
        raise InputError(
            f"{points[0].path} and {others[0]} are points of unlike sweeps; give each sweep a folder of its own"
        )


def outdated_by(points: Sequence[Point], stored: Sequence[Point]) -> list[Path]:
    """What these points take the place of, when it is overwritten. A user's file that is in the way is refused."""
    own = [point.path for point in stored if point.is_own]
    for path in (point.path for point in points if point.path not in own):
        if path.exists() or Saved(path).journal.collection:
            raise InputError(f"{path} was not written by a sweep, so it is not replaced; move it away", "output")
    return own


@contextlib.contextmanager
def writing(folder: Path, files: Iterable[Path]) -> Iterator[None]:
    """Be the only writer of these. A new folder is taken away again if nothing comes to be in it."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and a sweep needs a folder", "output")
    is_new = not folder.exists()
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise refusal(f"cannot make the folder {folder}", error) from None
    try:
        with output_locks(folder, list(dict.fromkeys(files))):
            yield
    finally:
        if is_new:
            with contextlib.suppress(OSError):
                folder.rmdir()


def remove(files: Iterable[Path]) -> None:
    for file in files:
        file.unlink(missing_ok=True)
        journal_of(file).unlink(missing_ok=True)
