"""How a survey's radii were rounded, so that those of the models can be rounded likewise."""

from typing import NamedTuple

import numpy as np

_FINEST = 0.002  # of the median radius: a finer step changes nothing
_MOST_OFF_THE_GRID = 0.2  # of the stems: some are measured more finely, or are means of two


class Rounding(NamedTuple):
    step: float = 0  # or 0 for none
    to_middles: bool = False  # of size classes, rather than to whole steps

    @classmethod
    def of(cls, radii: np.ndarray) -> "Rounding":
        """The coarsest that leaves them as they are, or nearly all."""
        median = np.median(radii)
        finest, gaps = _FINEST * median, np.diff(np.sort(np.append(0, radii)))
        gaps = gaps[gaps > 1e-3 * finest]
        # Most stems may have one largest size, which lies on any grid through it, and so shows nothing.
        others = radii[~np.isclose(radii, median)]
        steps = np.outer([gaps.min(), *np.quantile(gaps, [0.5, 0.75], method="lower")], 1 / np.arange(1, 11))
        for step in sorted(steps[steps > finest].tolist(), reverse=True):
            for rounding in (cls(step), cls(step, to_middles=True)):
                share_off = 1 - rounding._leaves(radii).mean()
                if not share_off or (share_off <= _MOST_OFF_THE_GRID and rounding._leaves(others).mean() > 0.5):
                    return rounding
        return cls()

    def _leaves(self, radii: np.ndarray) -> np.ndarray:
        return np.isclose(self.applied_to(radii), radii, rtol=0, atol=0.01 * self.step)

    def applied_to(self, radii: np.ndarray) -> np.ndarray:
        """No survey records a crown as 0."""
        if not self.step:
            return radii
        steps = radii / self.step
        return self.step * (np.floor(steps) + 0.5 if self.to_middles else np.maximum(np.round(steps), 1))
