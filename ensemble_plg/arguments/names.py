"""Finding a name as people type it."""

import unicodedata
from collections.abc import Iterable

from ..errors import InputError


def name_meant(typed: str, names: Iterable[str], option: str) -> str | None:
    """The one of `names` that is spelled so, or else spelled so but for capitals and the coding of accents."""
    return names_meant([typed], names, option)[0]


def names_meant(typed: Iterable[str], names: Iterable[str], option: str) -> list[str | None]:
    """As `name_meant`, for many at once."""
    spellings: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        spellings.setdefault(_folded(name), []).append(name)

    def meant(word: str) -> str | None:
        alike = spellings.get(_folded(word), [])
        if len(alike) > 1 and word not in alike:
            raise InputError(f"{word!r} could be {' or '.join(map(repr, alike))}; spell it as one of these", option)
        return word if word in alike else next(iter(alike), None)

    return list(map(meant, typed))


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).casefold()).strip()
