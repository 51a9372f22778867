"""A parameter: its default, its check, and every way in which it is written and read.

A file spells a value as an attribute, and as a number for each member. Among several runs it is also a label. A
parameter that came after one of those is left out of it at its default, so what is absent has the default.
"""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

from ..arguments.checks import whole_number

if TYPE_CHECKING:
    from ..shapes import Region, Sites

Setting: TypeAlias = "str | float | Region | Sites | None"  # the value of a parameter

NONE = -1.0  # a member's number for None. NaN is taken: it means "not known"
_LAST_FORMAT_ALWAYS_IN_MEMBERS = 3


def _as_it_is(value: Setting, option: str) -> Setting:
    return value


@dataclass(frozen=True)
class Parameter:
    default: Setting
    checked: Callable[[Any, str], Setting] = _as_it_is  # from what was given, and the parameter's name
    metavar: str = ""
    help: str = ""
    none_means: str = "none"  # the attribute for None
    none_as_number: float | None = None  # and its label, if the others are numbers
    choices: tuple[str, ...] = ()  # if it is a word, and no number
    is_held_apart: bool = False  # it is too large for an attribute, which only names it. The readers check it
    format: int = 1  # the first file format that has it
    name: str = ""

    @property
    def is_always_an_attribute(self) -> bool:
        """If not, it is in the stream's key too only where it differs from the default."""
        return self.format == 1

    @property
    def is_always_in_members(self) -> bool:
        return self.format <= _LAST_FORMAT_ALWAYS_IN_MEMBERS

    def as_attribute(self, value: Setting) -> str | float:
        if value is None:
            return self.none_means
        return value if isinstance(value, int | float) else str(value)

    def as_label(self, value: Setting) -> str | float:
        return self.none_as_number if value is None and self.none_as_number is not None else self.as_attribute(value)

    def in_words(self, value: Setting) -> str:
        return f"{value:.12g}" if isinstance(value, float) else str(self.as_attribute(value))

    def stands_for_none(self, word: object) -> bool:
        if self.default is not None:
            return False
        if word is None or (isinstance(word, str) and word.strip().lower() in ("none", self.none_means)):
            return True
        with contextlib.suppress(TypeError, ValueError):
            return self.none_as_number is not None and float(word) == self.none_as_number  # type: ignore[arg-type]
        return False

    def from_word(self, word: object) -> Setting:
        """From an attribute or a label."""
        return None if self.stands_for_none(word) else self.checked(word, self.name)

    def as_number(self, value: Setting) -> float:
        if value is None:
            return NONE
        if isinstance(value, str):
            return float(self.choices.index(value))
        return float(value if isinstance(value, int | float) else value.number)

    def from_number(self, number: float) -> Setting:
        """One that stands for no value is an InputError. Of a region or sites it gives only the short mark."""
        from ..shapes.ground import mark_of  # not at the top, so that --help imports no NumPy

        if number == NONE and self.default is None:
            return None
        if self.is_held_apart:
            return mark_of(whole_number(number, self.name))
        words: dict[float, str] = dict(enumerate(self.choices))
        return self.checked(words.get(number, number), self.name)

    @property
    def key_to_numbers(self) -> str:
        """For the long name of the members' variable."""
        if self.choices:
            return ": " + ", ".join(f"{number} {word}" for number, word in enumerate(self.choices))
        return f"; {NONE:g} means {self.none_means}" if self.default is None else ""
