"""The growers, each with a plan: the size at which it stops or must look again, and the time when that is due."""

from typing import Any, NamedTuple

import numpy as np

from ..contact.body import Body
from ..machine.compiler import inline
from ..machine.pages import doubled

NONE = -1
STOPS, LOOKS_AGAIN = -1, -2  # in place of a partner

GROWER = np.dtype(
    [
        *((name, "f8") for name in ("x", "y")),
        ("limit", "f8"),  # the planned size
        ("seen_by", "i8"),  # the last plan that looked at it
        *((name, "f8") for name in ("c", "s", "born", "speed")),
        ("partner_size", "f8"),  # when the two meet
        ("n", "i8"),  # its number by birth; NONE once it has stopped
        ("partner_n", "i8"),
        ("partner", "i4"),  # the grower that it is to meet at its limit, or STOPS, or LOOKS_AGAIN
        ("turn", "i4"),  # its place in the schedule; in a free record, the next free one
        ("claims", "i8"),  # the first of its chain
    ]
)
TURN = np.dtype([("due", "f8"), ("grower", "i8")])
CLAIM = np.dtype([(name, "i4") for name in ("grower", "cell", "before", "after", "sibling")])
COUNTS = np.dtype(
    [
        *((name, "i8") for name in ("born", "growing", "awaited", "plans", "point", "side_claimed_in")),
        *((name, "i8") for name in ("growers_used", "free_grower", "claims_used", "free_claim")),
        ("stopped_area", "f8"),
        ("clock", "f8"),  # up to which seeds have been drawn
        ("last_birth", "f8"),
    ]
)


class Growers(NamedTuple):
    records: np.ndarray
    schedule: np.ndarray  # a binary heap of TURN records
    claims: np.ndarray  # each says that a grower's planned body meets a cell
    first_claims: np.ndarray  # for each cell
    counts: np.ndarray  # one COUNTS record

    @classmethod
    def none(cls, cells: int) -> "Growers":
        counts = np.zeros(1, COUNTS)
        counts["free_grower"] = counts["free_claim"] = NONE
        return cls(
            np.empty(1024, GROWER), np.empty(1024, TURN), np.empty(4096, CLAIM), np.empty(cells, np.int32), counts
        )

    def with_more_records(self) -> "Growers":
        return self._replace(records=doubled(self.records), schedule=doubled(self.schedule))


@inline
def planned_body(grower: Any) -> Body:
    return Body(grower.x, grower.y, grower.limit, grower.c, grower.s)


@inline
def new_record(growers: Growers) -> int:
    counts = growers.counts[0]
    number = counts.free_grower
    if number == NONE:
        number, counts.growers_used = counts.growers_used, counts.growers_used + 1
    else:
        counts.free_grower = growers.records[number].turn
    return number


@inline
def free_record(growers: Growers, number: int) -> None:
    counts, grower = growers.counts[0], growers.records[number]
    grower.n, grower.turn, counts.free_grower = NONE, counts.free_grower, number
