"""Choosing among the outlines of some files."""

import fnmatch
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..errors import InputError
from ..errors.wording import some
from ..shapes.traces import Trace


class Named(NamedTuple):
    name: str
    trace: Trace
    source: str  # its file

    def answers_to(self, word: str) -> bool:
        """Its name, a pattern with * or ?, or its id within the file."""
        word = unicodedata.normalize("NFC", word)
        return word in (self.name, self.trace.id) or fnmatch.fnmatchcase(self.name, word)


def picked(found: Sequence[Named], words: str | int | Iterable[str | int] | None) -> list[Named]:
    if words is None:
        return list(found)
    texts = [str(word) for word in ([words] if isinstance(words, str | int) else words)]
    for word in texts:
        answering(found, word, "pick")
    return [each for each in found if any(map(each.answers_to, texts))]


def answering(found: Sequence[Named], word: str, option: str) -> list[Named]:
    if not (matches := [each for each in found if each.answers_to(word)]):
        raise InputError(f"no outline is named {word!r}; there are {some([each.name for each in found], ', ')}", option)
    return matches
