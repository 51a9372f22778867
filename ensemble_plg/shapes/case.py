"""A case is a shape at an aspect. A mixture is a shape that is made of several cases."""

from __future__ import annotations  # so that help() shows the names of types

import hashlib
import math
import pickle
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arguments.aliases import Number
from ..arguments.checks import real_number
from ..arguments.names import names_meant
from ..errors import InputError
from .catalogue import built_in, is_a_spheres, look_up
from .geometry import Ball, Ellipse, Figure
from .outline import Outline, Points, clean_name
from .traits import checked_shares, checked_trait, is_in_order

MOST_ASPECT = 10_000
MOST_SPECIES = 20_000
_MOST_SPECIES_IN_A_NAME = 4

# One species of a mixture: a name such as "cross", an `Outline` or the points of one; one of these with an aspect;
# or a mixture.
Species: TypeAlias = "str | Outline | Points | tuple[str | Outline, Number] | Mixture"


@dataclass(frozen=True)
class Case:
    """A shape at an aspect. `outline` or `mixture` is there for a shape that is not built in."""

    shape: str
    aspect: float
    outline: Outline | None = None
    mixture: Mixture | None = None

    @classmethod
    def of(cls, shape: str | Outline | Points, aspect: Number = 1) -> Case:
        if not isinstance(shape, str):
            outline = shape if isinstance(shape, Outline) else Outline(shape)
            return cls(outline.name, checked_aspect(aspect), outline)
        definition = look_up(shape)
        if checked_aspect(aspect) != 1 and not definition.has_aspect:
            raise InputError(f"{shape} has no aspect but 1", "aspects")
        return cls(definition.name, checked_aspect(aspect))

    @property
    def own_shape(self) -> Outline | Mixture | None:
        """What a user has defined, and a file must hold."""
        return self.outline or self.mixture

    @property
    def species(self) -> tuple[Case, ...]:
        """Those of a mixture, or else this case alone."""
        return self.mixture.species if self.mixture else (self,)

    @property
    def parts(self) -> tuple[Part, ...]:
        """Each figure that a seed may have. A species has one, unless it is a mixture itself."""
        return self.mixture.parts if self.mixture else (Part(self, 0, 1.0),)

    @property
    def shares(self) -> tuple[float, ...]:
        """Of the seeds, for each of `parts`."""
        return tuple(part.share for part in self.parts)

    @property
    def species_of_parts(self) -> np.ndarray:
        return np.array([part.species for part in self.parts], np.int32)

    @property
    def has_groups(self) -> bool:
        """Whether some species is made of several outlines."""
        return any(each.mixture for each in self.mixture.species) if self.mixture else False

    @property
    def figure(self) -> Figure:
        if self.mixture:
            raise InputError(f"{self} is a mixture, which has a figure for each of its species and none of its own")
        return _figure(self)

    @property
    def is_round(self) -> bool:
        """Whether it has only disks or spheres, which no turn changes."""
        return all(isinstance(figure, Ball) or figure == Ellipse(1) for figure in self.figures)

    @property
    def figures(self) -> tuple[Figure, ...]:
        """One for each of `parts`."""
        return self.mixture.figures if self.mixture else (self.figure,)

    @property
    def dimension(self) -> int:
        """2 for a name that is not known, too: a user may have renamed a shape in a file."""
        return self.figure.dimension if self.own_shape is None and is_a_spheres(self.shape) else 2

    def __str__(self) -> str:
        return case_name(self.shape, self.aspect)


class Part(NamedTuple):
    """One figure of a case, with the traits of its species."""

    case: Case
    species: int
    share: float  # of all seeds
    speed: float = 1.0
    largest_size: float = math.inf


def case_name(shape: str, aspect: float) -> str:
    if aspect == 1:
        return "square" if shape == "rectangle" else shape
    return f"{shape} (aspect {aspect:.12g})"


@lru_cache(maxsize=1024)
def _figure(case: Case) -> Figure:
    return case.outline.figure(case.aspect) if case.outline else look_up(case.shape).figure(case.aspect)


def checked_aspect(value: Number) -> float:
    aspect = real_number(value, "aspects")
    if not 1 <= aspect <= MOST_ASPECT:
        raise InputError(f"an aspect is the long side over the short, from 1 to 10,000, not {value}", "aspects")
    return aspect


class Mixture:
    """Unlike shapes that compete in one packing. It goes wherever a shape goes.

    Each nucleus is of one species, with a fixed probability, whatever its position and angle.

    Parameters
    ----------
    shapes
        The species, up to 20,000 figures of the plane. Each is a name, a (name, aspect) or an `Outline`; or a
        `Mixture`, which is then one species of many outlines, under its own name. The keys of a dict name them.
    shares
        Each species' share of the nuclei, in their order and in any unit; by default they are equal. One may be 0.
    name
        What it is called in files, tables and figures. By default it is made of the species and their shares.
    speeds
        A factor on each species' speed of growth. It needs `seed_rate`, or `sites`.
    largest_sizes
        For each species the r at which it stops, in the units of a `Packing`; or None.

    Attributes
    ----------
    name : str
    species : tuple
        Each has a `shape`, an `aspect` and perhaps an `outline`, in the order of `shapes`.
    shares : tuple of float
        They add up to 1.
    speeds, largest_sizes : tuple of float
        By default 1, and infinity.

    Examples
    --------
    >>> mixture = plg.Mixture(["square", ("rectangle", 10)], shares=[1, 3])
    >>> mixture.name, mixture.shares
    ('square+rectangle:10=3', (0.25, 0.75))
    """

    name: str
    species: tuple[Case, ...]
    shares: tuple[float, ...]
    speeds: tuple[float, ...]
    largest_sizes: tuple[float, ...]

    def __init__(
        self,
        shapes: Iterable[Species] | Mapping[str, Species],
        shares: Iterable[Number] | None = None,
        name: str | None = None,
        *,
        speeds: Iterable[Number] | None = None,
        largest_sizes: Iterable[Number | None] | None = None,
    ) -> None:
        if isinstance(shapes, Mapping):
            shapes = [under_the_name(shape, str(own)) for own, shape in shapes.items()]
        if not is_in_order(shapes):
            raise InputError(
                "a mixture needs a list of shapes, such as ['disk', ('rectangle', 10)], and shares apart", "mix"
            )
        self.species = tuple(map(_one_species, shapes))
        if not 1 <= (figures := sum(len(each.species) for each in self.species)) <= MOST_SPECIES:
            raise InputError(f"a mixture has 1 to {MOST_SPECIES:,} shapes, not {figures:,}", "mix")
        self.speeds = checked_trait(speeds, len(self.species), "speeds", 1.0)
        self.largest_sizes = checked_trait(largest_sizes, len(self.species), "largest_sizes", math.inf)
        self.shares = checked_shares([1] * len(self.species) if shares is None else shares, len(self.species))
        self.name = self._usual_name() if name is None else _checked_name(name)

    @classmethod
    def restore(
        cls,
        name: str,
        species: Iterable[Case],
        shares: Iterable[float],
        speeds: Iterable[float] | None = None,
        largest_sizes: Iterable[float] | None = None,
    ) -> Mixture:
        """As it was stored, bit for bit."""
        mixture = cls.__new__(cls)
        mixture.name, mixture.species, mixture.shares = name, tuple(species), tuple(shares)
        mixture.speeds = (1.0,) * len(mixture.shares) if speeds is None else tuple(speeds)
        mixture.largest_sizes = (math.inf,) * len(mixture.shares) if largest_sizes is None else tuple(largest_sizes)
        return mixture

    def changed(
        self,
        shares: Iterable[Number] | None = None,
        speeds: Iterable[Number] | None = None,
        largest_sizes: Iterable[Number | None] | None = None,
        name: str | None = None,
    ) -> Mixture:
        """The same species, with the traits that are given. Unless it is named, other traits give another name."""
        count = len(self.species)
        traits = (
            self.shares if shares is None else checked_shares(shares, count),
            self.speeds if speeds is None else checked_trait(speeds, count, "speeds", 1.0),
            checked_trait(
                self.largest_sizes if largest_sizes is None else largest_sizes, count, "largest_sizes", math.inf
            ),
        )
        mixture = Mixture.restore(f"{self.name}_{_mark(repr(traits))}", self.species, *traits)
        if name is not None:
            mixture.name = _checked_name(name)
        elif self.name == self._usual_name():
            mixture.name = mixture._usual_name()
        return mixture

    def _usual_name(self) -> str:
        """As the command line takes it, such as square+rectangle:10=3."""
        words, least = [], min(filter(None, self.shares))
        for case, share, speed, largest in zip(self.species, self.shares, self.speeds, self.largest_sizes, strict=True):
            word = _as_typed(case)
            traits = [f"speed {speed:.12g}"] * (speed != 1) + [f"up to {largest:.12g}"] * (largest < math.inf)
            word += f"({'; '.join(traits)})" if traits else ""
            times = f"{share / least:.6g}"
            words.append(word if times == "1" else f"{word}={times}")
        if len(words) > _MOST_SPECIES_IN_A_NAME:
            return f"mixture_of_{len(words)}_{_mark('+'.join(words))}"
        return "+".join(words) if len(words) > 1 else f"only_{words[0]}"

    def places_of(self, labels: Iterable[str], option: str) -> list[int | None]:
        """Of the species that these name, as tables or the command line do. None for a label that names none."""
        places: dict[str, int] = {}
        for spelled in (_as_typed, str):
            places |= {name: k for k, name in enumerate(distinct_names([spelled(each) for each in self.species]))}
        return [None if name is None else places[name] for name in names_meant(labels, places, option)]

    @property
    def has_traits(self) -> bool:
        return set(self.speeds) != {1.0} or set(self.largest_sizes) != {math.inf}

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        traits = enumerate(zip(self.species, self.shares, self.speeds, self.largest_sizes, strict=True))
        return tuple(
            Part(part.case, number, share * part.share, speed, largest)
            for number, (species, share, speed, largest) in traits
            for part in species.parts
        )

    @cached_property
    def figures(self) -> tuple[Figure, ...]:
        return tuple(part.case.figure for part in self.parts)

    @cached_property
    def digest(self) -> bytes:
        """The same only for the same name, species and shares. Thousands of outlines are slow to compare."""
        digest = hashlib.sha256(repr((self.name, self.shares, self.speeds, self.largest_sizes)).encode())
        for case in self.species:
            digest.update(repr((case.shape, case.aspect)).encode())
            digest.update(case.outline.stored.tobytes() if case.outline else b"")
            digest.update(case.mixture.digest if case.mixture else b"")
        return digest.digest()

    @cached_property
    def vertex_count(self) -> int:
        """How many all its figures have, which decides what it costs to hold and to send."""
        return sum(len(ring) for figure in self.figures for ring in figure.rings)

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps((self.name, self.species, self.shares, self.speeds, self.largest_sizes))

    def __reduce__(self) -> tuple[Callable[[bytes], Mixture], tuple[bytes]]:
        """Every task and every result carries its mixture, so that is pickled once, and unpickled once a process."""
        return _unpickled, (self._pickled,)

    def matches(self, other: object) -> bool:
        """Whether the two are one mixture, but for the rounding of another way to give it."""
        if self == other:
            return True
        if not isinstance(other, Mixture) or len(self.species) != len(other.species):
            return False
        if (self.speeds, self.largest_sizes) != (other.speeds, other.largest_sizes):
            return False
        return np.allclose(self.shares, other.shares, rtol=1e-9, atol=0) and all(
            map(_is_one_species, self.species, other.species)
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mixture) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<Mixture {self.name!r} of {len(self.species):,} species>"


_received: dict[bytes, Mixture] = {}


def _unpickled(pickled: bytes) -> Mixture:
    """The latest are kept, up to the most species that one mixture may have, and the engine's tables with them."""
    if (mixture := _received.get(pickled)) is None:
        mixture = _received[pickled] = Mixture.restore(*pickle.loads(pickled))
        mixture._pickled = pickled
        species = 0
        for key, kept in reversed(list(_received.items())):
            species += len(kept.parts)
            if species > MOST_SPECIES:
                _received.pop(key, None)
    return mixture


def _mark(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:6]


def _checked_name(name: str) -> str:
    if not (clean := clean_name(name)) or built_in(clean):
        raise InputError(f"a mixture needs a name that no built-in shape has, not {name!r}", "mix")
    return clean


def _as_typed(case: Case) -> str:
    return str(case) if case.aspect == 1 else f"{case.shape}:{case.aspect:.12g}"


def distinct_names(names: Sequence[str]) -> list[str]:
    """Of a mixture's species. Where several have one name, each also gets its place."""
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} [{place}]" for place, name in enumerate(names)]


def under_the_name(shape: Species, name: str) -> Species:
    """A species has the name of its shape, unless it is a mixture, which may be of one shape."""
    if isinstance(shape, int | float):
        raise InputError(
            f"a dict gives each name its shape, as in {{{name!r}: 'disk'}}; give the shares apart, in a list", "mix"
        )
    case = _one_species(shape)
    if name in (case.shape, str(case)):
        return shape
    return Mixture.restore(_checked_name(name), case.species, case.mixture.shares if case.mixture else [1.0])


def _one_species(shape: Species) -> Case:
    if isinstance(shape, Mixture):
        if shape.has_traits or any(each.mixture for each in shape.species):
            raise InputError(
                f"{shape.name} is to be one species, so it can have no traits or mixtures of its own", "mix"
            )
        return Case(shape.name, 1.0, mixture=shape)
    match shape:
        case [str() | Outline() as kind, aspect]:
            case = Case.of(kind, aspect)  # type: ignore[arg-type]
        case _:
            case = Case.of(shape)
    if case.dimension > 2:
        raise InputError(f"a {case} cannot be in a mixture, which is of figures of the plane", "mix")
    return case


def _is_one_species(ours: Case, theirs: Case) -> bool:
    if (ours.shape, ours.aspect) != (theirs.shape, theirs.aspect):
        return False
    return ours.own_shape.matches(theirs.own_shape) if ours.own_shape else theirs.own_shape is None
