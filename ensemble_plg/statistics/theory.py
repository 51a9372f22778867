"""The scaling theory of Dodds and Weitz, for any shape."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arguments.aliases import Number
from ..shapes import Figure, ShapeLike, make_case


@dataclass(frozen=True)
class ScalingTheory:
    """Sizes are uniform up to a cutoff r_c(n), and a power law above it.

    `area` and `perimeter` are the object's at r = 1, or a sphere's volume and surface. The theory fixes exponents,
    not amplitudes: give the measured `phi` at n to anchor a curve, or leave it at n^-β.
    """

    area: float
    perimeter: float
    dimension: int = 2

    @classmethod
    def of(cls, figure: Figure) -> "ScalingTheory":
        return cls(figure.area, figure.perimeter, figure.dimension)

    @property
    def alpha(self) -> float:
        """α̂, an upper bound on α up to three dimensions."""
        d = self.dimension
        return ((d + 1) ** 2 * self.perimeter + d * d * self.area) / ((d + 1) * self.perimeter + d * self.area)

    @property
    def beta(self) -> float:
        """β̂, a lower bound on β up to three dimensions."""
        return self.dimension / (self.alpha - 1) - 1

    def cutoff(self, n: ArrayLike, phi: ArrayLike | None = None) -> np.ndarray:
        """r_c(n): the pore area is that of the power law's objects below it, less that of those placed."""
        phi = np.power(n, -self.beta) if phi is None else phi
        d = self.dimension
        missing = np.multiply((d + 1) * (d + 1 - self.alpha), phi)
        return np.power(missing / np.multiply((self.alpha - 1) * self.area, n), 1 / d)

    def size_density(self, r: ArrayLike, n: ArrayLike, phi: ArrayLike | None = None) -> np.ndarray:
        """P(r; n), the density of the sizes of the first n objects."""
        cutoff = self.cutoff(n, phi)
        return (self.alpha - 1) / self.alpha / cutoff * np.maximum(np.divide(r, cutoff), 1.0) ** -self.alpha

    def insertion_density(self, r: ArrayLike, n: ArrayLike, phi: ArrayLike | None = None) -> np.ndarray:
        """P_ins(r; n), the density of the next object's size: a step of height S/Φ = 1/r_c."""
        cutoff = self.cutoff(n, phi)
        return np.less_equal(r, cutoff) / cutoff


def theory(shape: ShapeLike, aspect: Number = 1) -> ScalingTheory:
    """The paper's scaling theory for one case.

    Parameters
    ----------
    shape
        A name, an `Outline`, a list of vertices or a Shapely polygon.
    aspect
        The long side over the short.

    Returns
    -------
    ScalingTheory
        With `alpha` and `beta`, and the curves `cutoff(n)`, `size_density(r, n)` and `insertion_density(r, n)`.
    """
    return ScalingTheory.of(make_case(shape, aspect).figure)
