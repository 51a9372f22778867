"""Whether two sets of a measure's values come from one function. No reading of code is complete, so values decide."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

SAME_VALUE = 1e-9  # relative: a user's function may round otherwise on another processor
COMMON_PROBE = "square"  # the key of the probe that all runs of one length share begins with this
_SAME_SUM = 1e-4  # of terms near 1
_GOLDEN = 0.6180339887498949


class Digest(NamedTuple):
    """What a function gave on one probe, in a few numbers. The weights differ from place to place."""

    weighted_sum: float
    size: float  # the sum of the absolute values
    gaps: float  # the weighted count of NaN and infinities
    logarithms: float  # their weighted sum, in which small values count as much as large ones

    @classmethod
    def of(cls, values: np.ndarray) -> "Digest":
        values = values.ravel()
        weights, is_finite = 1 + np.arange(len(values)) * _GOLDEN % 1, np.isfinite(values)
        known = np.where(is_finite, values, 0) / len(values) / 2  # so that no sum overflows
        kinds = np.isnan(values) + 2.0 * np.isposinf(values) + 3.0 * np.isneginf(values)
        logarithms = np.log(abs(np.where(is_finite & (values != 0), values, 1)))
        sums = (float(each.sum()) for each in (weights * known, abs(known), weights * kinds, weights * logarithms))
        return cls(*sums)

    def agrees_with(self, other: "Digest", is_strict: bool = False) -> bool:
        """Unless it is strict, a value that is only the rounding of larger ones does not count."""
        apart = max(abs(self.weighted_sum - other.weighted_sum), abs(self.size - other.size))
        if is_strict and abs(self.logarithms - other.logarithms) > _SAME_SUM:
            return False
        return apart <= SAME_VALUE * self.size and abs(self.gaps - other.gaps) < _SAME_SUM


@dataclass(frozen=True)
class Versions:
    """Of a function, which were all found to give the same values. A probe is a packing that is made only for that."""

    fingerprints: tuple[int, ...] = ()
    probes: Mapping[str, Digest] | None = None  # by a key of the packing. Release 1.2 stored none
    is_random: bool = False  # it differs from itself, so its values tell nothing

    def look_like(self, other: "Versions") -> bool:
        return bool(set(self.fingerprints) & set(other.fingerprints))

    def differ_from(self, other: "Versions") -> bool:
        """For certain."""
        if self.probes is None or other.probes is None:
            return False
        if self.is_random != other.is_random:
            return not self.look_like(other)
        shared, is_strict = self.probes.keys() & other.probes, not self.look_like(other)
        return not all(self.probes[key].agrees_with(other.probes[key], is_strict) for key in shared)

    def share_a_probe_with(self, other: "Versions") -> bool:
        return bool((self.probes or {}).keys() & (other.probes or {}).keys())

    def joined(self, other: "Versions", is_checked: bool) -> "Versions":
        """Unless stored members were measured by both, values without probes do not gain the other's."""
        probes = {**(other.probes or {}), **(self.probes or {})}
        has_probes = [each.probes is not None for each in (self, other)]
        is_random = self.is_random or other.is_random
        return Versions(
            tuple(dict.fromkeys([*self.fingerprints, *other.fingerprints])),
            ({} if is_random else probes) if all(has_probes) or (is_checked and any(has_probes)) else None,
            is_random,
        )

    @property
    def mark(self) -> int:
        """One number for each member to carry, which still tells functions apart after a join by xarray."""
        common = [each for key, each in sorted((self.probes or {}).items()) if key.startswith(COMMON_PROBE)]
        return self.fingerprints[0] ^ sum(zlib.crc32(f"{each.weighted_sum:.5g}".encode()) for each in common[:1])
