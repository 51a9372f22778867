"""The scaling theory of Dodds and Weitz, for any shape."""

from __future__ import annotations  # so that help() shows the names of types

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..arguments.aliases import Number
from ..shapes import Figure, ShapeLike, make_case
from .slopes import alpha_from_beta


@dataclass(frozen=True)
class ScalingTheory:
    """Sizes are uniform up to a cutoff r_c(n), and a power law above it.

    `area` and `perimeter` are the object's at r = 1, or a sphere's volume and surface. The theory fixes exponents,
    not amplitudes: give the measured `phi` at n to anchor a curve, or leave it at n^-β.
    """

    area: float
    perimeter: float
    dimension: int = 2
    figure: Figure | None = field(default=None, compare=False, repr=False)  # without one, it is taken to be convex

    @classmethod
    def of(cls, figure: Figure) -> ScalingTheory:
        return cls(figure.area, figure.perimeter, figure.dimension, figure)

    @property
    def alpha(self) -> float:
        """α̂, an upper bound on α up to three dimensions."""
        d = self.dimension
        return ((d + 1) ** 2 * self.perimeter + d * d * self.area) / ((d + 1) * self.perimeter + d * self.area)

    @property
    def beta(self) -> float:
        """β̂, a lower bound on β up to three dimensions."""
        return self.dimension / (self.alpha - 1) - 1

    @property
    def isoperimetric(self) -> float:
        """Q: the perimeter times that of the convex hull, over 4π times the area. It is 1 for a disk."""
        if self.dimension > 2:  # the derivation is for the plane
            return math.nan
        hull = 2 * math.pi * self.figure.mean_half_width if self.figure else self.perimeter
        return self.perimeter * hull / (4 * math.pi * self.area)

    @property
    def beta_refined(self) -> float:
        """A refined estimate of β, from Q alone, for one figure of the plane at random angles. It is no bound."""
        return float(refined_beta(self.isoperimetric))

    @property
    def alpha_refined(self) -> float:
        """The α that goes with `beta_refined`."""
        return alpha_from_beta(self.beta_refined, self.dimension)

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


def refined_beta(isoperimetric: ArrayLike) -> np.ndarray:
    """If the ground that earlier objects forbid a new one overlaps at random. docs/methods.md derives it."""
    from scipy.special import erfcx

    root = np.sqrt(isoperimetric)
    return 1 - math.sqrt(math.pi) * root * erfcx(root)


def theory(shape: ShapeLike, aspect: Number = 1) -> ScalingTheory:
    """The scaling theory of Dodds and Weitz (2002, 2003) for one case, and a refined estimate of its exponents.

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
        `beta_refined` and `alpha_refined` are the refined estimates, from the ratio `isoperimetric`.

    Raises
    ------
    InputError
        For an unknown shape, or a mixture.

    See Also
    --------
    exponents : the measured values.

    Examples
    --------
    >>> plg.theory("square").alpha
    2.75
    >>> round(plg.theory("square").beta_refined, 3)
    0.21
    """
    return ScalingTheory.of(make_case(shape, aspect).figure)
