"""Finding a name as people type it."""

import unicodedata
from collections.abc import Iterable

from ..errors import InputError


def name_meant(typed: str, names: Iterable[str], option: str) -> str | None:
    """The one of `names` that is spelled so, or else spelled so but for capitals and the coding of accents."""
    names = list(dict.fromkeys(names))
    if typed in names:
        return typed
    alike = [name for name in names if _folded(name) == _folded(typed)]
    if len(alike) > 1:
        raise InputError(f"{typed!r} could be {' or '.join(map(repr, alike))}; spell it as one of these", option)
    return alike[0] if alike else None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).casefold()).strip()
