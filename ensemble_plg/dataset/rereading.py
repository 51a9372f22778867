"""Extending a run from a file of outlines that is not read as it was when the run began."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..errors import warn
from ..errors.wording import arguments, counted, some
from ..shapes import Outline
from .collection import Conflict

_MOST_SPELLED_OUT = 12


def check_against_stored(outlines: Sequence[Outline], stored: Mapping[str, Outline], path: Path) -> None:
    """Other corners under a stored name are refused. Other names get a warning, since new shapes may be meant."""
    given = {each.name: each for each in outlines}
    if changed := [name for name, each in given.items() if name in stored and not stored[name].matches(each)]:
        raise Conflict(
            f"two different outlines are named {some([repr(name) for name in changed], most=3)}: one in {path}, and "
            f"one that was read or given for this run. {_way_on(changed)}. The other needs a new name or a new file"
        )
    new = [each for name, each in given.items() if name not in stored]
    files = {each.siblings for each in new if each.siblings}
    gone = [name for name in stored if name not in given and any(siblings.lacks(name) for siblings in files)]
    if gone:
        warn(
            f"this run adds {counted(len(new), 'shape')} ({some([each.name for each in new], most=3)}) beside "
            f"{len(gone):,} in {path} that may be from an earlier reading of the same file. {_way_on(gone)}"
        )


def _way_on(names: list[str]) -> str:
    rest = f" and the {len(names) - _MOST_SPELLED_OUT:,} others in its table" if names[_MOST_SPELLED_OUT:] else ""
    return (
        f"To go on with what is stored, give {arguments(shapes=names[:_MOST_SPELLED_OUT])}{rest} in place of the file"
    )
