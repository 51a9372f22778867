"""Choosing among the outlines of some files: by name, by attribute, by area, or at random."""

import fnmatch
import hashlib
import json
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import shapely

from ..arguments.names import name_meant
from ..errors import InputError
from ..errors.wording import arguments, some
from ..shapes.outline import Siblings
from ..shapes.projection import Projection
from ..shapes.traces import Trace, usable_points

_MOST_DIGITS = 20  # of an id of 64 bits
_ROUNDING = 1e-9  # of an area: one that is just the least is kept


class Named(NamedTuple):
    name: str
    trace: Trace
    source: str  # its file, if it has one
    siblings: Siblings
    is_too_small: bool


Pick: TypeAlias = str | int | Iterable[str | int]


def pick_hint(key: str, value: str) -> str:
    return arguments(pick=f"{key}={value}")


def picked_part(names: Sequence[str], key: str, pick: Mapping[str, object]) -> str | None:
    """Of the sheets or layers of a census, the one that is picked, as if a column `key` held their names."""
    if (wanted := pick.get(name_meant(key, map(str, pick), "pick") or key)) is None:
        return None
    values = [str(each) for each in wanted] if isinstance(wanted, list | tuple) else [str(wanted)]
    if len(values) != 1 or not (name := name_meant(values[0], names, "pick")):
        raise InputError(f"the pick of {key} must be one of {some([*map(repr, names)], most=12)}, not {some(values)}")
    return name


def picked(found: Sequence[Named], words: Pick | None) -> list[Named]:
    """Those that answer to any of the words, in their own order."""
    if words is None:
        return list(found)
    texts = [str(word) for word in ([words] if isinstance(words, str | int) else words)]
    chosen = {k for word in texts for k in answering(found, word, "pick")}
    return [found[k] for k in sorted(chosen)]


def answering(found: Sequence[Named], word: str, option: str) -> set[int]:
    """The places of those with this name or id, or else with this attribute. In names and values, * and ? are wild."""
    word = unicodedata.normalize("NFC", word)
    names, own_ids = [each.name for each in found], [each.trace.own_id or None for each in found]
    owners = {k for k, own in enumerate(own_ids) if own and unicodedata.normalize("NFC", own) == word}
    # What may be one of a file's own ids does not mean the outline that only has it as its number.
    claimed = {found[k].source for k in owners} | _files_with_ids_around(found, word)
    ids = [None if each.source in claimed else each.trace.id or None for each in found]
    exact = owners | {k for k, each in enumerate(ids) if each == word} | _exactly(names, word)
    if (
        places := exact
        or _loosely(names, word, option)
        or _loosely(own_ids, word, option)
        or _loosely(ids, word, option)
    ):
        return places
    if "=" not in word:
        raise InputError(f"no outline is named {word!r}; there are {some(names)}", option)
    conditions = word.split(",") if all("=" in part for part in word.split(",")) else [word]
    if places := set.intersection(*(_meeting(found, condition, option) for condition in conditions)):
        return places
    raise InputError(f"no outline has all of {word}", option)


def _files_with_ids_around(found: Sequence[Named], word: str) -> set[str]:
    """Those with lower and higher ids than this number, whose object may have been left out."""
    if not _is_a_number(word):
        return set()
    numbers = [(each.source, int(each.trace.own_id)) for each in found if _is_a_number(each.trace.own_id)]
    lower = {source for source, number in numbers if number < int(word)}
    return lower & {source for source, number in numbers if number > int(word)}


def _is_a_number(text: str) -> bool:
    return text.isdecimal() and len(text) <= _MOST_DIGITS


def flattened(attributes: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each value as text. A field within a field is named as in "classification.name"."""
    for key, value in attributes.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        elif value is None or isinstance(value, str):
            yield f"{prefix}{key}", value or ""
        else:
            yield f"{prefix}{key}", json.dumps(value, ensure_ascii=False, default=str)


def values_of(records: Iterable[Mapping[str, object]], key: str, option: str) -> tuple[str, list[str | None]]:
    """The attribute as they spell it, and its value in each that has it."""
    fields = [dict(flattened(each)) for each in records]
    keys = list(dict.fromkeys(each for own in fields for each in own))
    if not (places := _exactly(keys, key) or _loosely(keys, key, option)):
        there = f"there are {some(keys, most=30)}" if keys else "they have none"
        raise InputError(f"no outline has the attribute {key!r}; {there}", option)
    key = keys[min(places)]
    return key, [own[key].strip() if key in own else None for own in fields]


def _meeting(found: Sequence[Named], condition: str, option: str) -> set[int]:
    key, _, wanted = (part.strip() for part in condition.partition("="))
    key, values = values_of((each.trace.attributes for each in found), key, option)
    if places := _exactly(values, wanted) | _as_numbers(values, wanted) or _loosely(values, wanted, option):
        return places
    there = some(list(dict.fromkeys(repr(value[:40]) for value in values if value is not None)), most=10)
    raise InputError(f"no outline has {key}={wanted}; there are {there}", option)


def _exactly(texts: Sequence[str | None], pattern: str) -> set[int]:
    given = ((k, unicodedata.normalize("NFC", text)) for k, text in enumerate(texts) if text is not None)
    return {k for k, text in given if text == pattern or fnmatch.fnmatchcase(text, pattern)}


def _loosely(texts: Sequence[str | None], pattern: str, option: str) -> set[int]:
    """In another case or Unicode form, unless that would mix up two that the file keeps apart."""
    folded = [None if text is None else _folded(text) for text in texts]
    places = _exactly(folded, _folded(pattern))
    spellings = list(dict.fromkeys(repr(texts[k]) for k in sorted(places)))
    if len(spellings) > len({folded[k] for k in places}):
        raise InputError(f"{pattern!r} could be {some(spellings, ' or ')}; spell it as one of them", option)
    return places


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())


def _as_numbers(values: Sequence[str | None], wanted: str) -> set[int]:
    """A file may have 3.0 for what a user calls 3. But a code such as 03 is not that number."""
    return {k for k, value in enumerate(values) if value and _without_zeros(value) == _without_zeros(wanted)}


def _without_zeros(text: str) -> str:
    whole, point, decimals = text.partition(".")
    is_decimal = point and whole.removeprefix("-").isdigit() and decimals.isdigit()
    return text.rstrip("0").removesuffix(".") if is_decimal else text


def is_smaller(trace: Trace, least_area: float) -> bool:
    """One that crosses itself is judged by the box around it, and one that cannot be measured stays to be faulted."""
    rings = [usable_points(ring) for ring in trace.rings]
    if not len(rings[0]):
        return False
    if trace.coordinates == "degrees":
        try:
            rings = list(map(Projection(rings[0]).of_ring, rings))
        except InputError:
            return False
    outer, *holes = (ring - rings[0][0] for ring in rings)
    polygon = shapely.Polygon(outer, [hole for hole in holes if len(hole) >= 3]) if len(outer) >= 3 else None
    area = shapely.area(polygon) if shapely.is_valid(polygon) else np.ptp(outer, axis=0).prod()
    return bool(area < least_area * (1 - _ROUNDING))


def shuffled(found: Sequence[Named], seed: int) -> list[int]:
    """Their places, in a random order that the seed and the names decide.

    It is the same on every machine and with every version of NumPy, and further outlines do not disturb it.
    """
    lots = [hashlib.sha256(f"{seed} {each.name}".encode()).digest() for each in found]
    return sorted(range(len(found)), key=lots.__getitem__)
