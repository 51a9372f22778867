"""The parameters of the process, and the version of its random stream.

A parameter is declared as a field of `Model`. The command line, the stream's key, the file and the check before a merge
take it from there. `pack` and `simulate` spell the options out, so that editors see them; a test holds them to it.
"""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from ..arguments.checks import number_within, one_of, positive_number, whole_number
from ..errors import InputError
from .parameter import Parameter
from .parameter import Setting as Setting

if TYPE_CHECKING:
    from ..shapes import Case, Region, Sites

# Raise this with any change that alters the packing that a seed gives.
STREAM_VERSION = 1

ORIENTATIONS = ("random", "aligned", "rotating")
CIRCUMRADIUS_CAP = 0.5  # a larger object could meet its own periodic image
MOST_OBJECTS = 2 * 10**9  # counts of sizes are 32-bit


def _declared(*parts: Any, **named: Any) -> Any:
    parameter = Parameter(*parts, **named)
    return field(default=parameter.default, metadata={"parameter": parameter})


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
        "starting objects (default: 4, or 8 from aspect 100; none with a region, a largest size or sites)",
        none_means="4, or 8 where aspect >= 100",
        none_as_number=-1,
    )
    initial_size: float = _declared(0.125, positive_number, "R", "their size (default: 0.125)")
    seed_rate: float | None = _declared(
        None,
        partial(number_within, 1e-6, 1e12),
        "K",
        "nuclei that fall on the box in unit time (default: growth is instant)",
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
        metavar="FILE|square|disk",
        help="walls in place of the periodic box: all the outlines of a file, or one of those two",
        is_held_apart=True,
        format=3,
    )
    largest_size: float | None = _declared(
        None,
        positive_number,
        "R",
        "no object's r exceeds it; in the units of a window or a region",
        none_as_number=math.inf,
        format=4,
    )
    sites: "Sites | None" = _declared(
        None,
        metavar="FILE",
        help="a table or map of points, on which objects are born at time 0",
        is_held_apart=True,
        format=4,
    )
    window: "Region | None" = _declared(
        None,
        metavar="FILE|hull",
        help="the surveyed area about the sites; its edge is no wall, and the stand goes on beyond it",
        is_held_apart=True,
        format=5,
    )

    def __post_init__(self) -> None:
        for name, parameter in parameters().items():
            if (value := getattr(self, name)) is not None or parameter.default is not None:
                object.__setattr__(self, name, parameter.checked(value, name))
        if self.sites and self.initial:
            raise InputError("take the place of the starting objects, so give them or `initial`", "sites")
        if self.window and not self.sites:
            raise InputError("is the area in which the `sites` were surveyed, so it needs them", "window")
        if self.window and self.seed_rate is not None:
            raise InputError("later nuclei are not modelled in a `window`; for those, give a `region`", "seed_rate")
        if not self.grows_in_time:
            for name in ("growth_power", "growth_spread"):
                if name in self._later_choices():
                    raise InputError("needs a seed rate or sites, since otherwise each object grows at once", name)
        elif self.orientation == "rotating":
            raise InputError(
                "the rotating rule picks an angle by the final size, which at finite speed comes too late",
                self.cause_of_time,
            )

    @property
    def grows_in_time(self) -> bool:
        """Whether any objects grow side by side."""
        return self.seed_rate is not None or self.sites is not None

    @property
    def cause_of_time(self) -> str:
        """The option to name where something does not go with finite speed."""
        return "sites" if self.sites else "seed_rate"

    @property
    def site_count(self) -> int:
        return len(self.sites or ())

    @property
    def wall_length(self) -> float:
        """Of the walls that count as an edge of the pore."""
        return self.region.wall_length if self.region and not self.window else 0.0

    @property
    def frame(self) -> "Region | None":
        """The area that is the model's unit, and in whose coordinates a `Packing` lies."""
        return self.window or self.region

    def by_name(self) -> dict[str, Any]:
        """As `pack` takes them."""
        return {name: getattr(self, name) for name in parameters()}

    def to_attrs(self) -> dict[str, Setting]:
        later = self._later_choices()
        stored = {name: each for name, each in parameters().items() if each.is_always_an_attribute or name in later}
        return {name: each.as_attribute(getattr(self, name)) for name, each in stored.items()}

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Model":
        """From values by name, as people pass them. Other names are passed over."""
        return cls(**{name: given[name] for name in parameters() if name in given})

    @classmethod
    def from_attrs(cls, attrs: Mapping[str, Any], held: Mapping[str, Setting]) -> "Model":
        """An attribute only names a region, sites or a window, which must be among what is `held`."""
        format = float(attrs.get("format_version", math.inf))  # in an older one, the attribute is a user's own
        known = {name: each for name, each in parameters().items() if each.is_always_an_attribute or name in attrs}
        values = {name: each.from_word(attrs[name]) for name, each in known.items() if each.format <= format}
        for name in values.keys() & HELD_APART:
            if str(held.get(name)) != values[name]:
                raise InputError(f"the coordinates of its {name}, {values[name]}, are missing")
            values[name] = held[name]
        return cls.of(values)

    @property
    def format_version(self) -> int:
        """The first file format that can hold this model."""
        return max([1, *(parameters()[name].format for name in self._later_choices())])

    def _later_choices(self) -> dict[str, Setting]:
        later = (each for each in parameters().values() if not each.is_always_an_attribute)
        return {each.name: value for each in later if (value := getattr(self, each.name)) != each.default}

    def stream_key(self, case: "Case") -> int:
        """With the seed, this decides a member's random numbers."""
        start = self.starting_objects(case), self.initial_size
        later = self._later_choices()
        later |= {name: area.form for name, area in {"region": self.region, "window": self.window}.items() if area}
        if self.sites:
            later["sites"] = self.sites.form(self.region, self.window)
        if self.largest_size:  # in the model's frame, so that the unit of length does not matter
            later["largest_size"] = f"{self.largest_size / self.scale:.9g}"
        text = repr((case.shape, case.aspect, self.orientation, *start, *sorted(later.items())))
        return int.from_bytes(hashlib.sha256(text.encode()).digest()[:16], "big")

    @property
    def scale(self) -> float:
        """The model's unit of length, in the units of a `Packing`."""
        return self.frame.scale if self.frame else 1.0

    def starting_objects(self, case: "Case") -> int:
        if self.initial is not None:
            return self.initial
        if self.region or self.sites or self.has_largest_size(case):
            return 0
        return 8 if case.aspect >= 100 else 4

    def has_largest_size(self, case: "Case") -> bool:
        return self.largest_size is not None or (
            case.mixture is not None and min(case.mixture.largest_sizes) < math.inf
        )

    def largest_sizes(self, case: "Case") -> list[float]:
        """For each of the case's parts, the r at which it stops though it touches nothing, in the model's frame."""
        given = (self._in_frame(min(part.largest_size, self.largest_size or math.inf)) for part in case.parts)
        caps = (math.inf if self.frame else CIRCUMRADIUS_CAP / figure.circumradius for figure in case.figures)
        return list(map(min, given, caps))

    def _in_frame(self, size: float) -> float:
        """So that it does not come back larger by rounding."""
        inner = size / self.scale
        return math.nextafter(inner, 0) if inner * self.scale > size else inner


@cache
def parameters() -> Mapping[str, Parameter]:
    return {each.name: replace(each.metadata["parameter"], name=each.name) for each in fields(Model)}


HELD_APART = tuple(name for name, each in parameters().items() if each.is_held_apart)
