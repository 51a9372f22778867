"""What a fit gives: its dataset, its verdict on each parameter, and its file."""

from pathlib import Path

import numpy as np
import xarray as xr

from .. import __version__
from ..arguments.aliases import FilePath
from ..dataset.files import real_path
from ..dataset.fits import TITLE, read_fit
from ..errors import InputError, warn
from ..host.writing import check_writable
from ..statistics.trust import LEVEL_OF_A_FIT, Doubt, Verdict, verdicts_of_a_fit
from .plot import Plot
from .priors import IN_LOGARITHMS, Prior

_ENDS = (0.025, 0.975)
_MOST_OF_A_PRIOR = 2 / 3
_PRESSES = 0.15  # of an interval's width: so near to an end of the prior, it would go on without that end
_LONG_NAMES = {
    "value": "median of the parameter's distribution",
    "low": "lower end of the 95% interval",
    "high": "upper end of the 95% interval",
    "prior_low": "lower end of the prior",
    "prior_high": "upper end of the prior",
    "trusted": "whether the plot tells the parameter, and does not reject the model",
    "doubt": "why it is not trusted",
    "samples": "draws from the parameters' distribution",
    "p_value": "of the test that the model could have made this plot, for any parameters of the priors",
    "observed": "surveyed radius",
    "predicted": "median radius that the fitted model gives",
    "predicted_low": "lower end of its 95% interval, with the size noise",
    "predicted_high": "upper end of its 95% interval, with the size noise",
}


def interval_of(prior: Prior, samples: np.ndarray) -> tuple[float, float, Doubt | None]:
    """In shares of the prior. One that presses on the natural bound of 0 takes that in."""
    low, high = np.quantile(samples, _ENDS)
    margin, has_a_natural_end = _PRESSES * (high - low), prior.name not in IN_LOGARITHMS and prior.low == 0
    doubt = None
    if high - low > _MOST_OF_A_PRIOR * np.ptp(_ENDS):
        doubt = Doubt.AS_THE_PRIOR
    elif 1 - high <= margin or (low <= margin and not has_a_natural_end):
        doubt = Doubt.AT_AN_END
    return 0.0 if has_a_natural_end and low <= margin else low, high, None if prior.is_fixed else doubt


def as_dataset(
    plot: Plot,
    priors: list[Prior],
    samples: np.ndarray,
    p_values: dict[str, float],
    predicted: np.ndarray,
    halfway: np.ndarray,
) -> xr.Dataset:
    """`samples` are in shares of the priors, and radii in the model's frame and the plot's order."""
    rows, is_rejected = [], p_values["growth"] <= LEVEL_OF_A_FIT
    for prior, own in zip(priors, samples.T, strict=True):
        *ends, doubt = interval_of(prior, own)
        verdict = Verdict(Doubt.REJECTED if is_rejected else doubt)
        values = prior.at(np.array([np.median(own), *ends]))
        rows.append([*values, prior.low, prior.high, verdict.trusted, verdict.in_words()])
    of_parameters = ("value", "low", "high", "prior_low", "prior_high", "trusted", "doubt")
    variables: dict = {name: ("parameter", list(own)) for name, *own in zip(of_parameters, *rows, strict=True)}
    variables["samples"] = (
        ("parameter", "sample"),
        [prior.at(own) for prior, own in zip(priors, samples.T, strict=True)],
    )
    variables["p_value"] = "model", list(p_values.values())

    model, as_given = plot.model, np.argsort(plot.order)
    assert model.sites and model.frame
    middle = np.median(predicted, axis=0)
    low, high = plot.stems.rounding.applied_to(np.quantile(predicted, _ENDS, axis=0))
    radii = {"observed": plot.radii, "predicted": middle, "predicted_low": low, "predicted_high": high}
    variables |= {name: ("site", values[as_given] * model.scale) for name, values in radii.items()}
    x, y = model.sites.points[as_given].T
    labels = {"parameter": [prior.name for prior in priors], "model": list(p_values), "site": np.arange(len(x))}
    result = xr.Dataset(variables, labels | {"x": ("site", x), "y": ("site", y)}).transpose("sample", ...)
    for name, words in _LONG_NAMES.items():
        result[name].attrs = {"long_name": words} | ({"units": model.frame.unit_of_length} if name in radii else {})
    compared = plot.stems.rows
    return result.assign_attrs(
        title=TITLE,
        software_versions=f"ensemble_plg {__version__}",
        **{name: str(value) for name in ("sites", "window", "region") if (value := getattr(model, name))},
        rounding=plot.stems.rounding.step * model.scale,
        r_squared=_r_squared(plot.radii[compared], middle[compared]),
        r_squared_of_distance=_r_squared(plot.radii[compared], halfway[compared]),
    )


def _r_squared(observed: np.ndarray, predicted: np.ndarray) -> float:
    """Of the logarithms; 0 if either does not vary."""
    covariance = np.cov(np.log(observed), np.log(predicted))
    return float(covariance[0, 1] ** 2 / max(covariance[0, 0] * covariance[1, 1], 1e-18))


def warn_of_doubts(result: xr.Dataset) -> None:
    verdicts = verdicts_of_a_fit(result)
    for doubt in dict.fromkeys(verdict.doubt for verdict in verdicts.values() if verdict.doubt):
        names = [name for name, verdict in verdicts.items() if verdict.doubt is doubt]
        warn(f"the fit cannot be trusted for {', '.join(names)}: {doubt.in_words(verdicts.values())}")


def checked_output(output: FilePath) -> Path:
    check_writable(path := real_path(output))
    if path.exists() and read_fit(path) is None:
        raise InputError(f"{path} exists, and holds no fit; choose another name", "output")
    return path
