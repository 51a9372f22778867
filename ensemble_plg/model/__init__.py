"""The parameters of the process, and the version of its random stream.

A parameter is declared as a field of `Model`. The command line, the stream's key, the file and the check before a merge
take it from there. `pack` and `simulate` spell the options out, so that editors see them; a test holds them to it.
"""

import hashlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from ..arguments.checks import number_within, one_of, positive_number, whole_number
from ..errors import InputError

if TYPE_CHECKING:
    from ..shapes import Case, Figure, Region

Setting: TypeAlias = "str | float | Region | None"  # the value of a parameter

# Raise this with any change that alters the packing that a seed gives.
STREAM_VERSION = 1

ORIENTATIONS = ("random", "aligned", "rotating")
CIRCUMRADIUS_CAP = 0.5  # a larger object could meet its own periodic image
MOST_OBJECTS = 2 * 10**9  # counts of sizes are 32-bit
_STEEPEST_TO_TURN = 1e5  # the search tries a few times this many angles an object


class Parameter(NamedTuple):
    default: Setting
    checked: Callable[[Any, str], Setting]  # from what was given, and the parameter's name
    metavar: str
    help: str
    none_means: str = "none"  # what a file says for None
    none_as_number: float | None = None  # and a coordinate of numbers, along a sweep or among several runs
    choices: tuple[str, ...] = ()  # if it is a word, and no number
    format: int = 1  # the first file format that has it. At its default, a later one is in neither file nor key


def _declared(*parts: Any, **named: Any) -> Any:
    parameter = Parameter(*parts, **named)
    return field(default=parameter.default, metadata={"parameter": parameter})


def _as_it_is(region: "Region", option: str) -> "Region":
    """The readers have checked it."""
    return region


@dataclass(frozen=True)
class Model:
    """How objects are turned, how a packing starts, how fast objects grow, and what bounds them."""

    orientation: str = _declared(
        "random",
        partial(one_of, ORIENTATIONS),
        "RULE",
        "random (default), aligned, or rotating to the best angle",
        choices=ORIENTATIONS,
    )
    initial: int | None = _declared(
        None,
        partial(whole_number, most=1000),
        "N",
        "starting objects (default: 4, or 8 from aspect 100; none in a region)",
        none_means="4, or 8 where aspect >= 100",
        none_as_number=-1,
    )
    initial_size: float = _declared(0.125, positive_number, "R", "their size (default: 0.125)")
    seed_rate: float | None = _declared(
        None,
        partial(number_within, 1e-6, 1e12),
        "K",
        "seeds that fall on the box in unit time (default: growth is instant)",
        none_as_number=0.0,
        format=2,
    )
    growth_power: float = _declared(
        1.0, partial(number_within, 0.25, 4), "P", "size = speed * age^P (default: 1)", format=2
    )
    growth_spread: float = _declared(
        0.0, partial(number_within, 0, 2), "S", "deviation of ln speed (default: 0)", format=2
    )
    region: "Region | None" = _declared(
        None,
        _as_it_is,
        "FILE|square|disk",
        "walls in place of the periodic box: all the outlines of a file, or one of those two",
        format=3,
    )

    def __post_init__(self) -> None:
        for name, parameter in parameters(self).items():
            if (value := getattr(self, name)) is not None or parameter.default is not None:
                object.__setattr__(self, name, parameter.checked(value, name))
        if self.seed_rate is None:
            for name in ("growth_power", "growth_spread"):
                if name in self._later_choices():
                    raise InputError("needs a seed rate, since without one each object grows at once", name)
        elif self.orientation == "rotating":
            raise InputError(
                "the rotating rule picks an angle by the final size, which at finite speed comes too late",
                "seed_rate",
            )

    @property
    def wall_length(self) -> float:
        return self.region.wall_length if self.region else 0.0

    def by_name(self) -> dict[str, Any]:
        """As `pack` takes them."""
        return {name: getattr(self, name) for name in parameters(self)}

    def in_words(self) -> dict[str, Setting]:
        """Every parameter, as a file spells it."""
        values = {name: (getattr(self, name), each) for name, each in parameters(self).items()}
        words = {name: each.none_means if value is None else value for name, (value, each) in values.items()}
        return words | {"region": str(self.region)} if self.region else words

    def to_attrs(self) -> dict[str, Setting]:
        declared, later = parameters(self), self._later_choices()
        return {name: value for name, value in self.in_words().items() if declared[name].format == 1 or name in later}

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Model":
        """From values by name, as people pass them. Other names are passed over."""
        return cls(**{name: given[name] for name in parameters(cls)})

    @classmethod
    def left_out_of_files(cls) -> dict[str, Setting]:
        """The parameters that a file names only where they differ from these defaults."""
        return {name: each.default for name, each in parameters(cls).items() if each.format > 1}

    @classmethod
    def from_attrs(cls, attrs: Mapping[str, Any], region: "Region | None" = None) -> "Model":
        """An attribute only names the `region`, which must come with it."""
        if "region" in attrs:
            if region is None or str(region) != attrs["region"]:
                raise InputError(f"the corners of its region, {attrs['region']}, are missing")
            attrs = {**attrs, "region": region}
        stored = {name: each for name, each in parameters(cls).items() if each.format == 1 or name in attrs}
        return cls(**{name: attrs[name] for name, each in stored.items() if attrs[name] != each.none_means})

    @property
    def format_version(self) -> int:
        """The first file format that can hold this model."""
        return max([1, *(parameters(self)[name].format for name in self._later_choices())])

    def _later_choices(self) -> dict[str, Setting]:
        defaults = self.left_out_of_files()
        return {name: getattr(self, name) for name, default in defaults.items() if getattr(self, name) != default}

    def stream_key(self, case: "Case") -> int:
        """With the seed, this decides a member's random numbers."""
        start = self.starting_objects(case.aspect), self.initial_size
        later = self._later_choices() | ({"region": self.region.form} if self.region else {})
        text = repr((case.shape, case.aspect, self.orientation, *start, *sorted(later.items())))
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16], "big")

    def starting_objects(self, aspect: float) -> int:
        if self.initial is not None:
            return self.initial
        if self.region:
            return 0
        return 8 if aspect >= 100 else 4

    def check(self, case: "Case") -> None:
        """Refuse what does not combine, a start that no arrangement could hold, and a search that would not end."""
        count = self.starting_objects(case.aspect)
        for species, figure in zip(case.species, case.figures, strict=True):
            name = f"{species} (in {case})" if case.mixture else str(case)
            self._check_figure(figure, name)
            largest = CIRCUMRADIUS_CAP / figure.circumradius
            if count and self.initial_size > largest and not self.region:
                raise InputError(
                    f"{name} at r = {self.initial_size:g} would meet its own periodic image; "
                    f"the most is {math.floor(largest * 1e4) / 1e4:g}",
                    "initial_size",
                )
        covered = count * min(figure.area for figure in case.figures) * self.initial_size**case.dimension
        if covered >= 1:
            whole = f"{'region' if self.region else 'box'}'s {'area' if case.dimension == 2 else 'volume'}"
            raise InputError(
                f"{count} starting objects of r = {self.initial_size:g} cannot be placed: for {case} they "
                f"have {covered:.3g} times the {whole}; "
                "use fewer or smaller ones",
                "initial",
            )

    def _check_figure(self, figure: "Figure", name: str) -> None:
        if figure.dimension > 2 and self.orientation != "random":
            raise InputError(f"means nothing for a {name}, which has no angle", "orientation")
        if figure.dimension > 2 and self.seed_rate is not None:
            raise InputError(f"growth at finite speed is for the plane only, not for a {name}", "seed_rate")
        if figure.dimension > 2 and self.region:
            raise InputError(f"is a part of the plane, so it cannot hold a {name}", "region")
        if self.seed_rate is not None and not figure.is_star_shaped:
            raise InputError(
                f"needs a shape whose centre sees every side, since {name} would uncover ground as it grows",
                "seed_rate",
            )
        if self.orientation == "rotating" and not figure.is_star_shaped:
            raise InputError(
                f"the rotating rule needs a shape whose centre sees every side, and {name} hides some in bays or holes",
                "orientation",
            )
        if self.orientation == "rotating" and figure.steepness > _STEEPEST_TO_TURN:
            raise InputError(
                f"{name} has a side so nearly in line with its centre that its best angle cannot be found; "
                "lower the aspect, or move the centre",
                "orientation",
            )


def parameters(model: Model | type[Model] = Model) -> Mapping[str, Parameter]:
    return {each.name: each.metadata["parameter"] for each in fields(model)}
