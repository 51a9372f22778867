"""A fit as a table, with its tests in words."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from ..errors.wording import counted, some
from ..statistics.trust import LEVEL_OF_A_FIT, verdicts_of_a_fit
from .setting import Column, escape_for, write_table

_MODELS = {
    "growth": "growth to contact",
    "halfway": "half the distance to the nearest stem",
    "independent": "sizes that are independent of position",
}
_ODD = 6  # deviations of ln r from the prediction
_LEAST_DEVIATION = 0.03
_NUMBERS = ("value", "low", "high", "prior_low", "prior_high")


def fit_table(result: xr.Dataset, format: str, chosen: Sequence[str] | None) -> str:
    verdicts, escape = verdicts_of_a_fit(result), escape_for(format)
    p_values = {f"p_{model}": result["p_value"].sel(model=model).item() for model in _MODELS}
    numbers = {name: {key: result[key].sel(parameter=name).item() for key in _NUMBERS} for name in verdicts}
    records = [
        {"parameter": name, **numbers[name], "trusted": verdict.trusted, "doubt": verdict.in_words(), **p_values}
        for name, verdict in verdicts.items()
    ]
    values = [verdicts[name].marked(_rounded(own["value"], own["high"] - own["low"])) for name, own in numbers.items()]
    ends = [(own["prior_low"], own["prior_high"]) for own in numbers.values()]
    priors = ["fixed" if low == high else f"{low:.3g} to {high:.3g}" for low, high in ends]
    columns = [
        Column("parameter", "parameter", list(map(escape, verdicts))),
        Column("value", "value", values),
        Column("95%", r"95\%", [_span(own["low"], own["high"]) for own in numbers.values()], "interval"),
        Column("prior", "prior", priors),
    ]
    notes = [*map(escape, [*tests_in_words(result), *_on_the_plot(result), *_on_odd_stems(result)])]
    for doubt in dict.fromkeys(verdict.doubt for verdict in verdicts.values() if verdict.doubt):
        names = [name for name, verdict in verdicts.items() if verdict.doubt is doubt]
        notes.append(f"? {escape(', '.join(names))}: {doubt.in_words(verdicts.values())}.")
    return write_table(records, columns, notes, format, chosen)


def _rounded(value: float, width: float) -> str:
    """To two digits of the width of its interval."""
    return f"{value:.{max(0, 1 - math.floor(math.log10(width)))}f}" if width > 0 else f"{value:.4g}"


def _span(low: float, high: float) -> str:
    return "" if low == high else f"{_rounded(low, high - low)} to {_rounded(high, high - low)}"


def tests_in_words(result: xr.Dataset) -> list[str]:
    p_values = {model: result["p_value"].sel(model=model).item() for model in _MODELS}
    standing = [model for model, p in p_values.items() if p > LEVEL_OF_A_FIT]
    verbs = {model: "does not reject" if model in standing else "rejects" for model in _MODELS}
    sentences = [f"The plot {verbs[model]} {_MODELS[model]} ({model}, p = {p:.2g})." for model, p in p_values.items()]
    if len(standing) > 1:
        listed = f"{', '.join(standing[:-1])} and {standing[-1]}"
        return [*sentences, f"It cannot tell {listed} apart, so it is no evidence for one of them."]
    if not standing:
        return [*sentences, "None of the three explains it, within these priors."]
    return [*sentences, f"Of the three, only {standing[0]} could have made it, within these priors."]


def _on_the_plot(result: xr.Dataset) -> list[str]:
    compared, attrs = int((result["observed"] > 0).sum()), result.attrs
    lacking = result.sizes["site"] - compared
    notes = [f"{compared:,} stems are compared" + (f"; {lacking:,} with no radius only compete." if lacking else ".")]
    if attrs.get("rounding"):
        notes.append(f"The radii are rounded to {attrs['rounding']:.3g}, and so are those of the models.")
    if "r_squared" in attrs:
        notes.append(
            f"The R-squared of ln r is {attrs['r_squared']:.2f} for growth, and {attrs['r_squared_of_distance']:.2f} "
            "for the distance to the nearest stem alone. A high one is no evidence for growth."
        )
    return notes


def _on_odd_stems(result: xr.Dataset) -> list[str]:
    """One slip of the pen, or one tree that is mapped twice, can reject every model."""
    stems = result.drop_dims(["parameter", "model"]).isel(site=result["observed"] > 0).to_dataframe()
    ratio = stems["observed"] / stems["predicted"]
    deviation = np.log(stems["predicted_high"] / stems["predicted_low"]) / 4 + _LEAST_DEVIATION
    oddness = (abs(np.log(ratio)) / deviation).sort_values(ascending=False)
    odd = stems.assign(ratio=ratio).loc[oddness.index[oddness > _ODD]]
    named = [f"site {own.Index} at ({own.x:.9g}, {own.y:.9g}) has {own.ratio:.3g} times it" for own in odd.itertuples()]
    if not named:
        return []
    return [f"Check the survey of {counted(len(named), 'stem')} far from the predicted radius: {some(named, '; ', 3)}."]
