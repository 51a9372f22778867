"""The command `fit`."""

from argparse import Namespace
from pathlib import Path

import ensemble_plg as plg

from ..errors import InputError
from .regions import model_options
from .words import PICTURE_SUFFIXES, output_path


def fit(options: Namespace) -> None:
    output, figure = _outputs(options)
    request = {name: getattr(options, name) for name in ("draws", "seed", "jobs")} | model_options(options)
    result = plg.fit(**request, priors=_priors(options.priors), output=output, progress=not options.quiet)
    print(plg.format_table(result), end="\n\n")
    print(f"Saved in {output} and {plg.save_figure(plg.plot_fit(result), figure)}.")


def _outputs(options: Namespace) -> tuple[Path, Path]:
    """The result and its figure. A picture that nobody named is replaced only along with the fit beside it."""
    inputs, given = [options.sites, options.window, options.region], Path(options.output)
    is_a_figure = given.suffix.lower() in PICTURE_SUFFIXES
    output = output_path(str(given.with_suffix(".nc") if is_a_figure else given), inputs, None)
    named = options.figure or (is_a_figure and str(given))
    try:
        figure = output_path(named or f"{str(given).removesuffix('.nc')}.png", inputs)
    except InputError as error:
        raise InputError(error.cause, "figure") from None
    if not named and figure.exists() and not output.exists():
        raise InputError(f"{figure} exists already; give another name, or this one to replace it", "figure")
    return output, figure


def _priors(words: list[str] | None) -> dict[str, str | list[str]]:
    priors: dict[str, str | list[str]] = {}
    for word in words or ():
        name, is_there, values = word.partition("=")
        if not is_there or name in priors:
            raise InputError(f"write each once, as reach=0.5,2 or size-noise=0.1, and not {word!r}", "priors")
        priors[name] = values.split(",") if "," in values else values
    return priors
