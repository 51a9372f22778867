"""What a dataset knows of how some members were made. What it does not know is never filled in without a word."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..errors import EnsembleWarning, InputError
from ..model import Model, Setting, parameters
from .cells import Cell
from .member_coords import CHECKSUM, OF_SETTING, as_setting, checksums_hold

UNKNOWN = "unknown"  # in place of an attribute that could be another run's
SEVERAL = "several"  # in place of the number of objects, where members differ in it

_MARKERS = ("phi", "size_counts", "late_size_counts", "time")  # any of these tells which members were run


@dataclass(frozen=True)
class Provenance:
    """`settings` holds the dimension, the number of objects and the model's parameters, as far as they are known.

    Those that are `assumed` come from attributes, which after a join are the first run's.
    """

    settings: Mapping[str, Setting] = field(default_factory=dict)
    assumed: frozenset[str] = frozenset()

    @property
    def dimension(self) -> int:
        return int(self.settings.get("dimension") or 2)

    @property
    def objects(self) -> int | None:
        objects = self.settings.get("objects")
        return int(objects) if isinstance(objects, int | float) else None

    @property
    def orientation(self) -> Setting:
        return self.settings.get("orientation")

    @cached_property
    def model(self) -> Model | None:
        if self.lacking(parameters()):
            return None
        return Model.of(self.settings)

    def lacking(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name not in self.settings)


def provenance_of(cell: Cell) -> Provenance:
    """Of the cell's members, which must all be of one model."""
    known = recorded_provenance(cell)
    return known if "dimension" in known.settings else _with_dimension(cell, known)


def recorded_provenance(cell: Cell) -> Provenance:
    """Without a guess at a lost dimension. It refuses members that were made in different ways."""
    marker = next((name for name in _MARKERS if name in cell), None)
    ran = ~np.isnan(cell.by_seed(marker)).all(axis=1) if marker else np.ones(cell.ds.sizes.get("seed", 1), bool)
    numbers = {name: cell.by_seed(coordinate)[ran] for name, coordinate in OF_SETTING.items() if coordinate in cell}
    if not ran.any():
        return Provenance()
    if all(np.isnan(each).all() for each in numbers.values()):
        return provenance_by_attrs(cell)
    if _belong_to_members(cell, ran):
        return Provenance(_carried(cell, numbers))
    warnings.warn(
        "the coordinates member_* are not those of the packings, so they are ignored: "
        "phi was changed, or runs were joined with compat='override'",
        EnsembleWarning,
        stacklevel=4,
    )
    return Provenance()


def setting_in_words(name: str, value: Setting) -> str:
    if value is None:
        return parameters()[name].none_means
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def provenance_by_attrs(cell: Cell) -> Provenance:
    """For a dataset without the members' coordinates, such as a file from before 1.1 that plain xarray opened."""
    attributes = _stated({name: cell.ds.attrs[name] for name in OF_SETTING if name in cell.ds.attrs})
    if "stream_version" in cell.ds.attrs and "initial" in attributes:
        attributes = Model.left_out_of_files() | attributes
    # `load` gives several runs a coordinate for each setting, and a user may add one.
    labels = _stated({name: label for name in OF_SETTING if (label := cell.label(name)) is not None})
    return Provenance(attributes | labels, frozenset(attributes | labels))


def _stated(words: Mapping[str, object]) -> dict[str, Setting]:
    """Settings as files spell them. The dimension is never among them, and a user's own of that name is not ours."""
    settings: dict[str, Setting] = {}
    for name, word in words.items():
        if name == "objects" and isinstance(word, int | np.integer):
            settings[name] = int(word)
        elif parameter := parameters().get(name):
            try:
                settings[name] = None if str(word) == parameter.none_means else parameter.checked(word, name)
            except InputError:  # such as UNKNOWN
                continue
    return settings


def _carried(cell: Cell, numbers_by_name: Mapping[str, np.ndarray]) -> dict[str, Setting]:
    """The settings that every member has, from a row of numbers for each."""
    settings: dict[str, Setting] = {}
    for name, numbers in numbers_by_name.items():
        values = [as_setting(name, number) for number in sorted(set(numbers[~np.isnan(numbers)].tolist()))]
        if len(values) > 1 and name != "objects":
            listed = " and ".join(setting_in_words(name, value) for value in values)
            raise InputError(
                f"the members of {cell.name} differ in {name} ({listed}), so they are no ensemble; "
                "set runs side by side with plg.load([a, b]), or concat them along a new dimension"
            )
        if not np.isnan(numbers).all(axis=1).any():
            settings[name] = SEVERAL if len(values) > 1 else values[0]
    return settings


def _belong_to_members(cell: Cell, ran: np.ndarray) -> bool:
    """A concat with compat="override" gives all runs the coordinates of the first."""
    if CHECKSUM not in cell:
        return True
    if "phi" not in cell or "n" not in cell.dims("phi"):
        spanned = cell.ds.variables[CHECKSUM].dims
        return all(dim in spanned or cell.ds.sizes[dim] == 1 for dim in cell.place)
    checksums = np.fmax.reduce(cell.by_seed(CHECKSUM), axis=1)
    phi = cell.values("phi", ["seed", "n"] if "seed" in cell.dims("phi") else ["n"])
    return checksums_hold(cell.array("n"), np.broadcast_to(phi, (len(ran), phi.shape[-1]))[ran], checksums[ran])


def _with_dimension(cell: Cell, known: Provenance) -> Provenance:
    """Where it was lost, the shape may tell it, or else an attribute that files with spheres give to phi."""
    if case := cell.shape_at_aspect_1:
        return Provenance({**known.settings, "dimension": case.dimension}, known.assumed)
    listed = str(cell.ds.variables["phi"].attrs.get("dimensions", "")).split() if "phi" in cell else []
    if len(listed) > 1 and cell.shape is None:
        raise InputError(
            "the dataset has shapes of several dimensions, and has lost which is which; "
            "open it with plg.load, and keep its coordinates"
        )
    if len(listed) == 1:
        return Provenance({**known.settings, "dimension": int(listed[0])}, known.assumed | {"dimension"})
    return known
