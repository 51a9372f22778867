"""The growers, each with a plan: the size at which it stops or must look again, and the time when that is due."""

from typing import NamedTuple

import numpy as np

from ..machine.compiler import Record, inline
from ..machine.pages import borrow

NONE = -1
STOPS, LOOKS_AGAIN = -1, -2  # in place of a partner
_FIRST_RECORDS = 1024

GROWER = np.dtype(
    [
        *((name, "f8") for name in ("x", "y")),
        ("limit", "f8"),  # the planned size
        ("species", "i8"),
        ("seen_by", "i8"),  # the last plan that looked at it
        *((name, "f8") for name in ("c", "s", "born", "speed")),
        ("partner_size", "f8"),  # when the two meet
        ("n", "i8"),  # its number by birth; NONE once it has stopped
        ("partner_n", "i8"),
        ("partner", "i4"),  # the grower that it is to meet at its limit, or STOPS, or LOOKS_AGAIN
        ("claims", "i4"),  # the first of its chain
    ]
)
Grower = Record  # of GROWER
TURN = np.dtype([("due", "f8"), ("grower", "i8")])
CLAIM = np.dtype([(name, "i4") for name in ("grower", "cell", "before", "after", "sibling")])
# `awaited`: objects that count and have not stopped. `point`: the next of the stored n. `side_claimed_in`: of the grid.
COUNTS = np.dtype(
    [
        *((name, "i8") for name in ("born", "growing", "awaited", "plans", "point", "side_claimed_in")),
        *((name, "i8") for name in ("growers_used", "free_grower", "claims_used", "free_claim")),
        ("stopped_area", "f8"),
        ("clock", "f8"),  # up to which seeds have been drawn
        ("last_birth", "f8"),
        ("last_stop", "f8"),
        ("fastest_site", "f8"),  # its circumradius at time 1
    ]
)


class Growers(NamedTuple):
    records: np.ndarray
    schedule: np.ndarray  # a binary heap of TURN records
    turns: np.ndarray  # each grower's place in it; for a free record, the next free one. Apart, they stay in the cache
    claims: np.ndarray  # each says that a grower's planned body meets a cell
    first_claims: np.ndarray  # for each cell
    counts: np.ndarray  # one COUNTS record

    @classmethod
    def none(cls, cells: int, room: int = _FIRST_RECORDS) -> "Growers":
        counts = np.zeros(1, COUNTS)
        counts["free_grower"] = counts["free_claim"] = NONE
        records, schedule = borrow("growers", room, GROWER)[:room], borrow("schedule", room, TURN)[:room]
        claims = borrow("claims", 4 * room, CLAIM)[: 4 * room]
        return cls(records, schedule, np.empty(room, np.int32), claims, np.empty(cells, np.int32), counts)


@inline
def new_record(growers: Growers) -> int:
    counts = growers.counts[0]
    number = counts.free_grower
    if number == NONE:
        number = counts.growers_used
        counts.growers_used += 1
    else:
        counts.free_grower = growers.turns[number]
    return number


@inline
def free_record(growers: Growers, number: int) -> None:
    counts, grower = growers.counts[0], growers.records[number]
    grower.n, growers.turns[number] = NONE, counts.free_grower
    counts.free_grower = number
