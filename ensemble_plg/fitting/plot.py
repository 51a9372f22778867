"""A surveyed plot as a fit takes it, and the draws that are made for it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError, warn
from ..errors.wording import counted
from ..host.progress import Progress
from ..model import Model
from ..model.checks import check_survey
from ..shapes import Sites, make_case
from ..workers.dispatch import Workers
from .draws import Draws, run_all
from .inference import p_value, posterior
from .priors import IN_LOGARITHMS, Prior
from .summaries import Stems, summaries_of, summaries_of_shuffles

MODELS = ("growth", "halfway", "independent")
FEWEST_STEMS = 20
FOR_THE_USUAL_SIZES = 30  # packings
_SEEDS_A_STAGE = 2**28


class Reference(NamedTuple):
    """Draws from the priors, to set a survey beside."""

    shares: np.ndarray  # over (draw, parameter): how much of its prior lies below each value
    summaries: dict[str, np.ndarray]  # of growth and halfway, over (draw, summary). Those for the test come last
    stems: Stems
    usual: np.ndarray

    def summary_of(self, radii: np.ndarray) -> np.ndarray:
        return summaries_of(radii[None], self.stems, self.usual)[0]

    def p_value_of(self, model: str, radii: np.ndarray, seed: int) -> float:
        is_drawn = model in self.summaries
        others = self.summaries[model] if is_drawn else summaries_of_shuffles(radii, self.stems, self.usual, seed)
        return p_value(others, self.summary_of(radii))

    def samples_for(self, summary: np.ndarray, priors: list[Prior]) -> np.ndarray:
        is_free = [not prior.is_fixed for prior in priors]
        return posterior(self.shares * is_free, self.summaries["growth"][: len(self.shares)], summary)


class Plot(NamedTuple):
    """Its stems are sorted by position, so the order of a table's rows changes nothing."""

    model: Model
    order: np.ndarray  # the row of each
    radii: np.ndarray  # in the model's frame
    stems: Stems

    @classmethod
    def of(cls, model: Model) -> "Plot":
        sites = model.sites
        if not sites or sites.radii is None or not np.any(sites.radii > 0):
            raise InputError("have no radii; give `read_sites(radius=...)` or `read_sites(diameter=...)`", "sites")
        if not model.frame:
            raise InputError("give the plot's boundary; or its `region`, if it has true walls", "window")
        if (count := int(np.count_nonzero(sites.radii > 0))) < FEWEST_STEMS:
            raise InputError(f"a fit needs at least {FEWEST_STEMS} stems with a radius, and there are {count}", "sites")
        check_survey(model)
        places = sites.in_frame(model.region, model.window)
        order = np.lexsort((places + 1e-7 / 3).round(6).T)  # the shift keeps round coordinates clear of ties
        model = replace(model, sites=Sites(sites.name, sites.points[order], system=sites.system))
        if lacking := len(sites) - count:
            warn(f"the {counted(lacking, 'stem')} with no radius above 0 compete for room, but are not compared")
        radii = sites.radii[order] / model.scale
        return cls(model, order, radii, Stems.of(places[order], radii))

    @property
    def spacing(self) -> float:
        """The mean, in the plot's own units."""
        return self.model.scale / len(self.radii) ** 0.5

    def radii_for(self, parameters: np.ndarray, first_seed: int, workers: Workers, progress: Progress) -> np.ndarray:
        """Over (draw, site), for parameters over (draw, parameter)."""
        return run_all(self._draws(parameters, first_seed), workers, progress)["growth"]

    def reference(self, priors: list[Prior], count: int, seed: int, workers: Workers, progress: Progress) -> Reference:
        at_one_speed = np.tile([0, np.inf, 1, 0], (FOR_THE_USUAL_SIZES, 1))
        usual = np.log(self.radii_for(at_one_speed, first_seed_of(seed, 0), workers, progress)).mean(axis=0)
        shares = np.random.default_rng([seed, 0]).random((count + near_the_bounds(count), len(priors)))
        shares[count:, [prior.name not in IN_LOGARITHMS for prior in priors]] **= 4
        parameters = np.column_stack([prior.at(own) for prior, own in zip(priors, shares.T, strict=True)])
        draws = replace(self._draws(parameters, first_seed_of(seed, 1)), stems=self.stems, usual=usual)
        return Reference(shares[:count], run_all(draws, workers, progress), self.stems, usual)

    def _draws(self, parameters: np.ndarray, first_seed: int) -> Draws:
        return Draws(make_case("disk"), self.model, len(self.radii), (), parameters=parameters, first_seed=first_seed)


def near_the_bounds(draws: int) -> int:
    """How many more are drawn for the test. Plots change fast near no spread and no noise, and would seem odd there."""
    return max(draws // 10, 150)


def first_seed_of(seed: int, stage: int) -> int:
    """No two stages, of any seeds, share a packing."""
    return (3 * seed + stage) * _SEEDS_A_STAGE
