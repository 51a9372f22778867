"""What a region and sites have in common: they are large, and are told from others by a number."""

import hashlib
import pickle
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np

_KEY_DIGITS = 6


class Ground:
    name: str

    def _identity(self) -> bytes:
        raise NotImplementedError

    def _arguments(self) -> tuple[object, ...]:
        """Those that make it again."""
        raise NotImplementedError

    @cached_property
    def number(self) -> int:
        """48 bits that tell it from any other, whatever it is called."""
        return int.from_bytes(hashlib.sha256(self._identity()).digest()[:6])

    @cached_property
    def _pickled(self) -> bytes:
        return pickle.dumps((type(self), self._arguments()))

    def __reduce__(self) -> tuple[Callable[[bytes], "Ground"], tuple[bytes]]:
        """Every task carries it, so it is pickled once, and unpickled once a process."""
        return _unpickled, (self._pickled,)

    def __str__(self) -> str:
        return f"{self.name} {mark_of(self.number)}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.number == other.number

    def __hash__(self) -> int:
        return self.number


@lru_cache(maxsize=4)
def _unpickled(pickled: bytes) -> Ground:
    """The latest are kept, and the engine's tables with them."""
    kind, arguments = pickle.loads(pickled)
    return kind(*arguments)


def mark_of(number: int) -> str:
    """What tells two of one name apart."""
    return f"#{number >> 32:04x}"


def called(kind: str, label: object) -> str:
    """Such as "the region north". What came from no file is named after its kind, which is said once."""
    name = label.name if isinstance(label, Ground) else str(label).rpartition("#")[0].strip()
    return f"the {kind}" if name in (kind, "") else f"the {kind} {name}"


def told_apart(values: Sequence[object]) -> list[str]:
    """Each in words. Where two that differ have one name and one short mark, the later has its whole number."""
    firsts: dict[str, object] = {}
    return [
        f"{each.name} #{each.number:012x}"
        if isinstance(each, Ground) and firsts.setdefault(str(each), each) != each
        else str(each)
        for each in values
    ]


def read_only(values: np.ndarray) -> np.ndarray:
    """For what all members share, and a measure could otherwise change for the later ones."""
    values.flags.writeable = False
    return values


def bytes_of(points: np.ndarray) -> bytes:
    """The same on any machine, and for either sign of zero."""
    return (points.astype("<f8") + 0.0).tobytes()


def form_of(places: np.ndarray, more: bytes = b"") -> str:
    """For the random stream. Places in the model's frame give the same, wherever the plot lies and in whatever unit."""
    return hashlib.sha256(bytes_of(places.round(_KEY_DIGITS)) + more).hexdigest()[:16]
