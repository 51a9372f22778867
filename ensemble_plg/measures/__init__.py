"""A measure is a function of a `Packing`, which runs on the workers. They import this, so it stays light."""

import pickle
import traceback
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from types import FunctionType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, MeasureError
from ..errors.wording import some
from ..model.stored import FORMAT_OF_MEASURES, MEASURED_AT, SPECIES, Axis, Stored
from ..packing import Packing
from ..shapes.case import Case, distinct_names
from .fingerprint import fingerprint_of

Function = Callable[[Packing], ArrayLike]


class Measure:
    """The function, with what a file says of it. It travels as bytes, so a worker that cannot load it can say so."""

    def __init__(self, name: str, function: Function, about: str, is_the_users: bool = True) -> None:
        self.name, self.about, self.is_the_users = name, about, is_the_users
        self.at: tuple[int, ...] = ()  # the numbers of first objects that it is of; by default all
        self.fingerprint = fingerprint_of(function if is_the_users else about)
        self._function: Function | None = function
        self._file = function.__code__.co_filename if isinstance(function, FunctionType) else ""

    @cached_property
    def pickled(self) -> bytes:
        """By value, as a lambda or a function from a notebook must be."""
        from .sending import pickled_by_value

        try:
            return pickled_by_value(self._function)
        except Exception as error:  # whatever the function holds may raise anything
            cause = f"{self.name} cannot be sent to the workers ({error}); let it hold plain data, or use jobs=1"
            raise InputError(cause, "measure") from None

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "pickled": self.pickled, "_function": None}

    @property
    def function(self) -> Function:
        if self._function is None:
            self._function = pickle.loads(self.pickled)
        return self._function

    def of(self, packing: Packing) -> tuple[Stored, np.ndarray]:
        """What kind of variable it gives, and this member's row of it."""
        if self.at:
            sizes = [n for n in self.at if n <= len(packing)] or [len(packing)]  # a probe may be shorter
            stored, values = self._at_each(packing, sizes)
        else:
            stored, values = self._of_all(packing)
        return replace(stored, function=self.about, words_mark=zlib.crc32(ascii(stored.words).encode())), values

    def _at_each(self, packing: Packing, sizes: list[int]) -> tuple[Stored, np.ndarray]:
        # The function may change its packing in place, so the whole one comes last.
        results = [self._of_all(packing.first(n) if n < len(packing) else packing) for n in sizes]
        first = results[0][0]
        if MEASURED_AT in first.dims:
            raise self.failure(packing, f"gave a dimension {MEASURED_AT}, which is that of measure_at; rename it")
        for n, (stored, _) in zip(sizes[1:], results[1:], strict=True):
            if change := stored.change_from(first):
                raise self.failure(packing, f"gave, at n = {n:,}, {change}")
        axes = {MEASURED_AT: Axis(np.array(sizes), "objects measured"), **first.axes}
        return replace(first, dims=(MEASURED_AT, *first.dims), axes=axes), np.array([row for _, row in results])

    def _of_all(self, packing: Packing) -> tuple[Stored, np.ndarray]:
        try:
            result = self.function(packing)
        except (Exception, SystemExit) as error:
            failure = self.failure(packing, f"raised {traceback.format_exception_only(error)[-1].strip()}")
            failure.traceback = _traceback_of(error, self._file)
            raise failure from error
        try:
            return _as_a_row(self.name, result, packing.case)
        except ValueError as error:
            raise self.failure(packing, f"gave {error}") from None

    def failure(self, packing: Packing, what: str) -> MeasureError:
        return MeasureError(f"for {packing.case}, seed {packing.seed}, the measure {self.name} {what}")


def _traceback_of(error: BaseException, file: str) -> str:
    """Without our own call. A function that has travelled by value has lost the name of its file."""
    frames = [
        (file if file and frame.filename == "<dynamic-code>" else frame.filename, frame.lineno or 0, frame.name, None)
        for frame in traceback.extract_tb(error.__traceback__)[1:]
    ]
    return "".join(
        [
            "Traceback (most recent call last):\n",
            *traceback.format_list(frames),
            *traceback.format_exception_only(error),
        ]
    )


def _as_a_row(name: str, result: Any, case: Case) -> tuple[Stored, np.ndarray]:
    """A DataArray is known by its attributes, so that xarray is imported only by a function that uses it."""
    result = result.to_xarray() if hasattr(result, "to_xarray") else result  # a pandas Series
    is_labelled, species = hasattr(result, "coords"), len(case.species)
    if is_labelled and SPECIES in result.dims and SPECIES in result.coords:
        result = result.isel({SPECIES: _in_order_of_species(result.coords[SPECIES].values, case)})
    values = _numbers(result)
    attrs, axes, dims = result.attrs if is_labelled else {}, {}, []
    for number, size in enumerate(values.shape):
        dim = str(result.dims[number]) if is_labelled else f"dim_{number}"
        coordinate = result.coords[dim] if is_labelled and dim in result.coords else None
        dim = f"{name}_{dim}" if dim == f"dim_{number}" else dim
        if dim == SPECIES and size != species:
            raise ValueError(f"{size:,} values over species, of which the packing has {species:,}")
        if dim != SPECIES:
            axes[dim] = Axis(np.arange(size), _unlabelled(dim, name)) if coordinate is None else _axis(dim, coordinate)
        dims.append(dim)
    long_name, units = str(attrs.get("long_name", name)), str(attrs.get("units", "1"))
    beside = [key for key, each in result.coords.items() if each.ndim and key not in result.dims] if is_labelled else []
    return Stored(tuple(dims), long_name, units, format=FORMAT_OF_MEASURES, axes=axes, left_out=tuple(beside)), values


def _unlabelled(dim: str, name: str) -> str:
    return f"index in {name}" if dim == f"{name}_dim_0" else dim


def _in_order_of_species(labels: np.ndarray, case: Case) -> np.ndarray:
    """The file holds them by place, and labels may come in any order, as from `value_counts`."""
    names = distinct_names([str(each) for each in case.species])
    wanted: list = list(range(len(names))) if labels.dtype.kind in "iuf" else names
    given = labels.tolist()
    if len(given) != len(wanted) or set(given) != set(wanted):
        raise ValueError(
            f"the species {some(list(map(str, given)))}, and the packing has {some(list(map(str, wanted)))}; "
            "give one value for each, such as 0 for one that is absent"
        )
    return np.array([given.index(each) for each in wanted])


def _numbers(result: Any) -> np.ndarray:
    """A copy, since the function may fill the same array again."""
    try:
        values = np.asarray(with_masks_as_nan(result))
    except (ValueError, TypeError):  # ragged lists, or a Dataset
        values = np.asarray(None)
    if values.dtype.kind == "c":
        raise ValueError("complex numbers; return their real part, or their absolute value")
    if values.dtype.kind not in "biuf":
        kind = "None" if result is None else f"a {type(result).__name__} that is not of numbers alone"
        raise ValueError(f"{kind}; return a number, an array or a DataArray, or NaN where there is none")
    if not values.size:
        raise ValueError("an empty array; return NaN where there is no value")
    return values.astype(float)


def with_masks_as_nan(given: Any) -> Any:
    """NumPy drops the masks of arrays that come in a list."""
    if isinstance(given, list | tuple):
        return [each if isinstance(each, int | float) else with_masks_as_nan(each) for each in given]
    is_masked = isinstance(given, np.ma.MaskedArray) and given.dtype.kind in "biuf"
    return given.astype(float).filled(np.nan) if is_masked else given


def _axis(dim: str, coordinate: Any) -> Axis:
    labels = np.asarray(coordinate.values)
    labels = np.array(list(map(str, labels))) if labels.dtype.kind == "m" else labels  # or NumPy would cut them short
    labels = labels.astype({"b": np.int64, "i": np.int64, "u": np.int64, "f": float}.get(labels.dtype.kind, str))
    if len(np.unique(labels)) < len(labels) or np.any(labels != labels):
        raise ValueError(f"a coordinate {dim} with NaN or with a value twice")
    return Axis(labels, str(coordinate.attrs.get("long_name", dim)), str(coordinate.attrs.get("units", "1")))
