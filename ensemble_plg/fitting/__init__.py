"""Fitting growth to contact to a surveyed plot."""

from __future__ import annotations  # so that help() shows the names of types

import contextlib
from typing import TYPE_CHECKING

import numpy as np

from ..arguments.aliases import Count, FilePath
from ..arguments.checks import whole_number
from ..host.imports import refuse_if_run_by_an_import
from ..host.progress import Progress
from ..model import Model
from ..shapes import Sites, make_case
from ..workers.dispatch import choose_workers
from ..workers.job import Job
from .draws import Halfway
from .plot import FOR_THE_USUAL_SIZES, MODELS, Plot, first_seed_of, near_the_bounds
from .priors import Priors, priors_of

if TYPE_CHECKING:
    import xarray as xr

    from ..readers.regions import RegionLike

_FEWEST_DRAWS, _MOST_DRAWS = 200, 100_000
_FOR_PREDICTIONS = 200  # packings


def fit(
    sites: Sites,
    window: RegionLike | None = None,
    region: RegionLike | None = None,
    priors: Priors | None = None,
    draws: Count = 3000,
    seed: Count = 0,
    jobs: Count | None = None,
    output: FilePath | None = None,
    *,
    progress: bool = True,
) -> xr.Dataset:
    """Fit disks that grow to contact to the radii of a plot, and test that model and two simpler rivals.

    All stems begin at once. A surveyed radius is `reach` × the radius at contact × exp(`size_noise` × a normal number).

    Parameters
    ----------
    sites
        From `read_sites`, with a `radius` or a `diameter` for at least 20 stems. Those without one still compete.
    window, region
        The plot's boundary, and any true walls, as in `pack`. One of them is needed.
    priors
        A range, or a number that fixes it, for any of `growth_spread`, `largest_size`, `reach` and `size_noise`.
        The spread and the noise may reach 2. The others get ranges from the plot's own spacing and sizes.
    draws
        How many sets of parameters are tried, each with one packing: at least 200.
    seed
        The random seed.
    jobs
        Worker processes, as in `simulate`. They change no result.
    output
        A NetCDF file for the result, which `load` opens. It may replace an earlier fit, but no other file.
    progress
        Whether to show it, and the priors.

    Returns
    -------
    xarray.Dataset
        Over `parameter`: the median `value`, the 95% interval from `low` to `high`, `trusted` and its `doubt`,
        `prior_low` and `prior_high`, and the `samples`. Over `model`: `p_value`. Over `site`: `observed`, and
        `predicted` with the 95% interval from `predicted_low` to `predicted_high`.

    Raises
    ------
    InputError
        Before any work, for too few radii, no boundary, an unknown parameter, or an empty or reversed prior.

    See Also
    --------
    format_table : says in words what was found.
    plot_fit : draws it.

    Examples
    --------
    >>> grown = plg.pack("disk", sites=np.random.default_rng(1).random((150, 2)), window="square", growth_spread=0.3)
    >>> stems = plg.read_sites(grown.centres, radius=0.8 * grown.r)
    >>> result = plg.fit(stems, "square", priors={"largest_size": np.inf, "size_noise": 0}, draws=500, jobs=1)
    >>> round(result["value"].sel(parameter="reach").item(), 1)
    0.8
    """
    from ..dataset.fits import write_fit
    from ..readers.ground import read_ground
    from . import results

    refuse_if_run_by_an_import(has_measures=False)
    count, seed = whole_number(draws, "draws", _FEWEST_DRAWS, _MOST_DRAWS), whole_number(seed, "seed", most=2**32)
    path = None if output is None else results.checked_output(output)
    plot = Plot.of(Model.of(read_ground({"sites": sites, "window": window, "region": region})[0]))
    halfway = Halfway(plot.model).among(np.empty((0, 2)))
    rough_reach = np.exp(np.log((plot.radii / halfway)[plot.stems.rows]).mean())
    ranges = priors_of(priors, plot.spacing, float(rough_reach))
    workers = choose_workers([Job([make_case("disk")], range(count), len(plot.radii), plot.model)], jobs, isolate=False)
    with contextlib.closing(workers), contextlib.closing(Progress(progress)) as shown:
        shown.announce(f"priors: {'; '.join(map(str, ranges))}")
        shown.expect(FOR_THE_USUAL_SIZES + count + near_the_bounds(count) + _FOR_PREDICTIONS)
        reference = plot.reference(ranges, count, seed, workers, shown)
        samples = reference.samples_for(reference.summary_of(plot.radii), ranges)
        values = np.column_stack([prior.at(own) for prior, own in zip(ranges, samples.T, strict=True)])
        some = values[np.arange(_FOR_PREDICTIONS) * len(values) // _FOR_PREDICTIONS]
        predicted = plot.radii_for(some, first_seed_of(seed, 2), workers, shown)
    p_values = {model: reference.p_value_of(model, plot.radii, seed) for model in MODELS}
    result = results.as_dataset(plot, ranges, samples, p_values, predicted, halfway).assign_attrs(
        draws=count, seed=seed
    )
    if path:
        write_fit(result, path)
    results.warn_of_doubts(result)
    return result
