"""Words that tell runs apart where a dataset's own labels do not, as after a `concat` along shape."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..model import parameters
from .cells import Cell, Label
from .member_settings import RECORDED
from .provenance import UNKNOWN, Provenance


def settings_apart(cells: Sequence[tuple[Cell, Provenance]], but: str = "") -> list[str]:
    """For each cell, the settings that differ among cells with the same labels. All are empty if none does."""
    names = [name for name in parameters() if _differs_within([cell.run for cell, _ in cells], cells, name)]
    if _differs_within([f"{cell.name} {cell.run}" for cell, _ in cells], cells, "objects"):
        names.append("objects")
    names = [name for name in names if name != but]
    return [", ".join(f"{name}={_in_words(made, name)}" for name in names) for _, made in cells]


def labels_of(cells: Sequence[tuple[Cell, Provenance]]) -> list[Mapping[str, Label]]:
    """For each cell its own labels, and the `settings` that these leave out."""
    pairs = zip(cells, settings_apart(cells), strict=True)
    return [{**cell.labels, "settings": settings} if settings else cell.labels for (cell, _), settings in pairs]


def _differs_within(groups: Sequence[str], cells: Sequence[tuple[Cell, Provenance]], name: str) -> bool:
    values = defaultdict(set)
    for group, (_, made) in zip(groups, cells, strict=True):
        if name in made.settings:
            values[group].add(made.settings[name])
    return any(len(each) > 1 for each in values.values())


def _in_words(made: Provenance, name: str) -> str:
    return RECORDED[name].in_words(made.settings[name]) if name in made.settings else UNKNOWN
