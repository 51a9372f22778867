"""What a dataset knows of how some members were made. What it does not know is never filled in without a word."""

import contextlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..model import HELD_APART, Model, Setting, parameters
from ..model.stored import MENDED, may_tie
from .cells import CASE_DIMS, Cell, each_cell
from .member_settings import CHECKSUM, MARKED_N, OF_SETTING, RECORDED, ROLL, checksums_hold, read_roll, values_in
from .reuse import reused

UNKNOWN = "unknown"  # in place of an attribute that could be another run's
SEVERAL = "several"  # in place of the number of objects, where members differ in it

ON_OVERLAPS = (
    "releases before 1.2 let some such objects grow through each other at finite speed. "
    "Repeat the run with the same output, and it packs those members again"
)

_MARKERS = ("phi", "size_counts", "late_size_counts", "time")  # any of these tells which members were run
_ABSENT = np.array([[np.nan]])


@dataclass(frozen=True)
class Provenance:
    """`settings` holds the dimension, the number of objects and the model's parameters, as far as they are known.

    Those that are `assumed` could not be shown to be these members' own: after a join they may be another run's.
    """

    settings: Mapping[str, Setting] = field(default_factory=dict)
    assumed: frozenset[str] = frozenset()
    may_overlap: bool = False  # some were packed by a release that got this case wrong

    @property
    def dimension(self) -> int:
        dimension = self.settings.get("dimension")
        return dimension if isinstance(dimension, int) else 2

    @property
    def objects(self) -> int | None:
        objects = self.settings.get("objects")
        return int(objects) if isinstance(objects, int | float) else None

    @property
    def wall_length(self) -> float:
        length = self.settings.get("wall_length")
        return float(length) if isinstance(length, int | float) else 0.0

    @property
    def has_a_frame(self) -> bool:
        """Whether the unit of its sizes comes from a region or a window."""
        return bool(self.wall_length or self.settings.get("window"))

    @property
    def crowd(self) -> float:
        """What the sites, largest sizes or speeds of a field plot crowd into the start."""
        crowd = self.settings.get("crowd")
        return float(crowd) if isinstance(crowd, int | float) else 0.0

    @property
    def orientation(self) -> Setting:
        return self.settings.get("orientation")

    @cached_property
    def model(self) -> Model | None:
        """Without its region and its window. Of those and of any sites, only the name is known here."""
        if self.lacking(parameters()):
            return None
        return Model.of({**self.settings, "region": None, "window": None})

    def lacking(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name not in self.settings)


def provenance_of(cell: Cell) -> Provenance:
    """Of the cell's members, which must all be of one case and one model."""
    known = recorded_provenance(cell)
    is_sure = "dimension" in known.settings and "dimension" not in known.assumed
    return known if is_sure else _with_dimension(cell, known)


def recorded_provenance(cell: Cell) -> Provenance:
    """Without a guess at a lost dimension. It refuses members that were made in different ways."""
    return reused(("provenance", cell.key), lambda: _with_overlaps(cell, _as_recorded(cell)))


def sites_in(cell: Cell, made: Provenance) -> float:
    """How many of the first objects are born at once. It may be more, if the sites have been dropped."""
    if not made.settings.get("sites"):
        return 0
    if "site_species" in cell and "site" in cell.dims("site_species"):
        return int(np.isfinite(cell.values("site_species", ["site"])).sum())
    return made.crowd


def _with_overlaps(cell: Cell, made: Provenance) -> Provenance:
    if not made.settings.get("seed_rate") or MENDED in made.settings:
        return made
    if not (made.model and (case := cell.case) and may_tie(case, made.model)):
        return made
    warn(f"objects may overlap in members of {cell.name}: {ON_OVERLAPS}")
    return replace(made, may_overlap=True)


def warn_of_overlaps(ds: xr.Dataset) -> None:
    """For a file that is only being opened. What else may be wrong with it is left to the analysis."""
    if "seed_rate" in ds.attrs and "phi" in ds:
        for cell in each_cell(ds):
            with contextlib.suppress(InputError):
                recorded_provenance(cell)


def _as_recorded(cell: Cell) -> Provenance:
    marker = next((name for name in _MARKERS if name in cell), None)
    ran = ~np.isnan(cell.by_seed(marker)).all(axis=1) if marker else np.ones(cell.ds.sizes.get("seed", 1), bool)
    if not ran.any():
        return Provenance()
    for name in CASE_DIMS:
        if name in cell.ds.coords and len(set(cell.by_seed(name)[ran].ravel().tolist())) > 1:
            raise _unlike(cell, name)
    variables = OF_SETTING | {MENDED: MENDED}
    numbers = {name: cell.by_seed(variable)[ran] for name, variable in variables.items() if variable in cell}
    if all(np.isnan(each).all() for each in numbers.values()):
        return _by_the_roll(cell, ran) or provenance_by_attrs(cell)
    settings = _shared_settings(cell, numbers)
    settings |= {name: _with_its_name(cell, name, str(settings[name])) for name in HELD_APART if settings.get(name)}
    return Provenance(settings, frozenset() if _belong_to_members(cell, ran) else frozenset(settings))


def _shared_settings(cell: Cell, numbers_by_name: Mapping[str, np.ndarray]) -> dict[str, Setting]:
    """Those that every member has, from a row of numbers for each."""
    settings: dict[str, Setting] = {}
    for name, recorded in RECORDED.items():
        numbers = numbers_by_name.get(name, _ABSENT)
        if not recorded.is_always_in_members:
            numbers = np.nan_to_num(numbers, nan=recorded.as_number(recorded.default))
        try:
            values = values_in(name, numbers)
        except InputError:  # arithmetic on the whole dataset has spoilt them all
            return {}
        if len(values) > 1 and name != "objects":
            listed = " and ".join(map(recorded.in_words, values))
            raise _unlike(cell, "shape or aspect" if name == "shape_mark" else f"{name} ({listed})")
        if _all_have(numbers):
            settings[name] = SEVERAL if len(values) > 1 else values[0]
    return settings | ({MENDED: 1} if _all_have(numbers_by_name.get(MENDED, _ABSENT)) else {})


def _all_have(numbers: np.ndarray) -> bool:
    return not np.isnan(numbers).all(axis=1).any()


def _with_its_name(cell: Cell, parameter: str, mark: str) -> str:
    """The mark of a region or of sites, after the name if the dataset has kept that."""
    label = str(np.asarray(cell.values(f"{parameter}_name", [])).item()) if f"{parameter}_name" in cell else ""
    return label if label.endswith(mark) else mark


def _unlike(cell: Cell, difference: str) -> InputError:
    return InputError(
        f"the members of {cell.name} differ in {difference}, so they are no ensemble; "
        "set runs side by side with plg.load([a, b]), or concat them along a new dimension"
    )


def _belong_to_members(cell: Cell, ran: np.ndarray) -> bool:
    """A concat that is told to override may give all runs the settings of the first."""
    if CHECKSUM not in cell:
        return True
    if any(dim not in cell.ds.variables[CHECKSUM].dims and cell.ds.sizes[dim] > 1 for dim in cell.place):
        return False
    checksums = np.fmax.reduce(cell.by_seed(CHECKSUM), axis=1)
    n, phi = _phi_by_seed(cell, ran)
    return checksums_hold(n, phi, checksums[ran])


def _phi_by_seed(cell: Cell, ran: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The values of n, and a row of phi for each member that was run; of no length if there are none."""
    if "phi" not in cell or "n" not in cell or "n" not in cell.dims("phi"):
        return np.empty(0), np.empty((np.count_nonzero(ran), 0))
    phi = cell.values("phi", ["seed", "n"] if "seed" in cell.dims("phi") else ["n"])
    return cell.array("n"), np.broadcast_to(phi, (len(ran), phi.shape[-1]))[ran]


def _by_the_roll(cell: Cell, ran: np.ndarray) -> Provenance | None:
    """For phi without the variables beside it. None unless the roll has every member."""
    if "phi" not in cell or not (roll := read_roll(str(cell.ds.variables["phi"].attrs.get(ROLL, "")))):
        return None
    n, phi = _phi_by_seed(cell, ran)
    marks = set(phi[:, n == MARKED_N].astype(np.float32).ravel().tolist())
    unlisted, lines = set(marks), []
    for numbers, listed in sorted(roll, key=lambda line: -len(marks & line[1])):  # another may have a mark by chance
        if unlisted & listed:
            unlisted -= listed
            lines.append(numbers)
    if unlisted or not lines:
        return None
    names = dict.fromkeys(name for line in lines for name in line)
    return Provenance(
        _shared_settings(cell, {name: np.array([[line.get(name, np.nan)] for line in lines]) for name in names})
    )


def provenance_by_attrs(cell: Cell) -> Provenance:
    """For a dataset without the members' settings, such as a file from before 1.1 that plain xarray opened."""
    attributes = _stated({name: cell.ds.attrs[name] for name in OF_SETTING if name in cell.ds.attrs})
    if "stream_version" in cell.ds.attrs and "initial" in attributes:
        left_out = {name: each.default for name, each in parameters().items() if not each.is_always_an_attribute}
        attributes = left_out | attributes
    # `load` gives several runs a coordinate for each setting, and a user may add one.
    labels = _stated({name: label for name in OF_SETTING if (label := cell.label(name)) is not None})
    return Provenance(attributes | labels, frozenset(attributes | labels))


def _stated(words: Mapping[str, object]) -> dict[str, Setting]:
    """Settings as files spell them. The dimension is never among them, and a user's own of that name is not ours."""
    settings: dict[str, Setting] = {}
    for name in words.keys() & {"objects", *parameters()}:
        with contextlib.suppress(InputError):
            settings |= {} if str(words[name]) == UNKNOWN else {name: RECORDED[name].from_word(words[name])}
    return settings


def _with_dimension(cell: Cell, known: Provenance) -> Provenance:
    """Where it was lost, the shape may tell it, or else an attribute that files with spheres give to phi."""
    if case := cell.shape_at_aspect_1:
        return replace(
            known, settings={**known.settings, "dimension": case.dimension}, assumed=known.assumed - {"dimension"}
        )
    if "dimension" in known.settings:
        return known
    listed = str(cell.ds.variables["phi"].attrs.get("dimensions", "")).split() if "phi" in cell else []
    if len(listed) > 1 and cell.shape is None:
        raise InputError(
            "the dataset has shapes of several dimensions, and has lost which is which; "
            "open it with plg.load, and keep its variables member_*"
        )
    if len(listed) == 1:
        return Provenance({**known.settings, "dimension": int(listed[0])}, known.assumed | {"dimension"})
    return known
