"""Sites that cannot be packed. One refusal names all the faults, each with the option that gets past it."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..errors.wording import arguments, as_arguments_of
from .ground import called
from .region import Region

Columns = dict[str, np.ndarray]  # of the sites' table, by heading: numbers, or else text and None

PARTS_A_CENSUS = re.compile(r"year|census|survey|^(plot|stand|site)([ _.]?(id|no|code|name))?$|status|alive", re.I)
_MOST_CENSUSES = 60
_MORE_THAN_FORKS = 0.3  # of the rows


class Fault(NamedTuple):
    rows: np.ndarray  # whether each site has it
    words: str
    skip: str = ""  # the word that leaves such sites out
    advice: str = ""


def missing(points: np.ndarray) -> Fault:
    return Fault(~(abs(points).max(axis=1) < 1e100), "have no finite x and y", "missing")


def outside(points: np.ndarray, window: Region) -> Fault:
    is_mapped, words = ~missing(points).rows, f"lie outside {called('window', window)}"
    rows = np.zeros(len(points), bool)
    rows[is_mapped] = ~window.covers(window.in_frame(points[is_mapped]))
    if 2 * rows.sum() <= is_mapped.sum():
        return Fault(rows, words, "outside")
    spans = f"the sites span {_span(points[is_mapped])}, and the window {_span(np.vstack(window.rings))}"
    return Fault(
        rows, words, "outside" if (is_mapped & ~rows).any() else "", f"{spans}: is it in the same coordinates?"
    )


def _span(points: np.ndarray) -> str:
    return " by ".join(f"{low:.7g} to {high:.7g}" for low, high in zip(points.min(0), points.max(0), strict=True))


def within_walls(rows: np.ndarray, where: str, has_a_window: bool) -> Fault:
    advice = 'give a plot\'s boundary as the `window`, which is no wall; `window="hull"` if there is none'
    return Fault(rows, f"lie {where}", advice="widen the `region`, or leave it out" if has_a_window else advice)


def repeated(rows: np.ndarray, points: np.ndarray, columns: Columns) -> Fault:
    """A table of several censuses or plots has a column that tells most of the repeats apart."""
    are_many = rows.mean() > _MORE_THAN_FORKS
    likely = [heading for heading in columns if rows.any() and (are_many or PARTS_A_CENSUS.search(heading))]
    for heading in sorted(likely, key=lambda heading: not PARTS_A_CENSUS.search(heading)):
        values, codes = np.unique(columns[heading].astype(str), return_inverse=True)
        if len(values) > min(_MOST_CENSUSES, len(points) / 2):
            continue
        if 2 * sum(are_repeats(points[codes == k]).sum() for k in range(len(values))) < rows.sum():
            one = _of_the_reader(pick={heading: str(values[-1])})
            return Fault(
                rows, "repeat an earlier one", "repeated", f"most differ in {heading!r}: pick one, as in {one}"
            )
    return Fault(rows, "repeat an earlier one", "repeated")


def are_repeats(points: np.ndarray) -> np.ndarray:
    """Sorting pairs is slow, so only those that share their x are compared."""
    x = np.sort(points[:, 0])
    doubtful = np.flatnonzero(np.isin(points[:, 0], x[1:][x[1:] == x[:-1]]) & np.isfinite(points).all(axis=1))
    rows = np.zeros(len(points), bool)
    rows[np.delete(doubtful, np.unique(points[doubtful] @ [1, 1j], return_index=True)[1])] = True
    return rows


def refuse(points: np.ndarray, faults: Iterable[Fault], where: Callable[[int], str] | None = None) -> None:
    """`where` words the place of a row in its source."""
    clauses, found = [], [fault for fault in faults if fault.rows.any()]
    for fault in found:
        first = int(fault.rows.argmax())
        place = where(first) if where else f"number {first + 1:,}, at {points[first, 0]:.10g}, {points[first, 1]:.10g}"
        clauses += [f"{fault.rows.sum():,} of the {len(points):,} {fault.words} (the first is {place})", fault.advice]
    if skips := [fault.skip for fault in found if fault.skip]:
        given_what = ", given the window too," if "outside" in skips and not where else ""
        clauses.append(f"{_of_the_reader(skip=skips)}{given_what} leaves them out")
    if found:
        raise InputError("; ".join(filter(None, clauses)), "sites")


def _of_the_reader(**values: list[str] | dict[str, str]) -> str:
    return as_arguments_of("read_sites", arguments(**values))
