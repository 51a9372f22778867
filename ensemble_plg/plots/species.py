"""Who wins the area in a mixture."""

from __future__ import annotations  # so that help() shows the names of types

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..dataset.access import Ensemble, as_members
from ..statistics.species import Ground, grounds
from .keys import SYMBOL
from .legends import legend_above
from .looks import colours_for, ink
from .series import Series, note_on, series_of
from .style import all_shortened, axes_or_new, plain, shortened, small_font

_THE_GROUND = "cover: the area of the last tenth of the objects"
_MOST_ROWS = 40
_MOST_NAMED = 6  # mixtures, in the legend of the ranks


def plot_ground_shares(ds: Ensemble, ax: Axes | None = None) -> Axes:
    """Each species' share of the cover with its standard error, beside its share of the nuclei.

    Up to 40 species get a row each. More are set in the order of their share of the cover, and not named.

    Parameters
    ----------
    ds
        An ensemble with mixtures, or any selection of one.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the dataset holds no mixture.

    See Also
    --------
    ground_shares : the values.

    Examples
    --------
    >>> ds = plg.simulate(plg.Mixture(["disk", "square"]), seeds=10, objects=1e4)
    >>> ax = plg.plot_ground_shares(ds)
    """
    mixtures = grounds(as_members(ds))
    series = series_of(mixtures)
    species = sum(len(each.species()) for each in mixtures)
    if species > _MOST_ROWS:
        return _by_rank(mixtures, series, axes_or_new(ax, height=3.4))
    return _in_rows(mixtures, series, axes_or_new(ax, height=1.3 + 0.19 * (species + len(mixtures))))


def _in_rows(mixtures: list[Ground], series: list[Series], ax: Axes) -> Axes:
    grey, colour = ink(ax, "0.45"), ink(ax, "#0072B2")
    names: dict[int, str] = {}
    row = 0
    headings = all_shortened([case.label for case in series], 34)
    for number, mixture in enumerate(mixtures):
        ax.text(0.01, row, headings[number], fontsize=small_font(ax), va="center", style="italic")
        places = [place for place, _ in mixture.species()]
        rows = row + 1 + np.arange(len(places))
        for own_row, (place, name) in zip(rows.tolist(), mixture.species(), strict=True):
            names[own_row] = plain(shortened(name, 20)) + (" ?" if mixture.is_rare[place] else "")
        ax.hlines(rows, mixture.seed_share[places], mixture.share[places], color=grey, linewidth=0.5)
        ax.plot(mixture.seed_share[places], rows, "|", color=grey, markersize=7)
        ax.errorbar(mixture.share[places], rows, xerr=mixture.error[places], fmt="o", color=colour, **SYMBOL)
        row += 1 + len(places)
    ax.set_yticks(list(names), list(names.values()))
    ax.set(xlabel="share", xlim=(0, 1), ylim=(row - 0.4, -0.7))
    handles = [
        Line2D([], [], color=grey, marker="|", linestyle="", markersize=7, label="of the nuclei"),
        Line2D([], [], color=colour, marker="o", linestyle="", label="of the cover", **SYMBOL),
    ]
    legend_above(ax, handles, note_on(series, "bars", [_THE_GROUND, *_on_the_rare(mixtures)]))
    return ax


def _on_the_rare(mixtures: list[Ground]) -> list[str]:
    rare = sum(np.count_nonzero(each.is_rare) for each in mixtures)
    return [f"?: {rare:,} species are not to be trusted; too few of their objects were counted"] if rare else []


def _by_rank(mixtures: list[Ground], series: list[Series], ax: Axes) -> Axes:
    handles = []
    for number, (mixture, case) in enumerate(zip(mixtures, series, strict=True)):
        places = np.argsort(-mixture.share)[: len(mixture.species())]  # NaN sorts last
        ranks, share, error = 1 + np.arange(len(places)), mixture.share[places], mixture.error[places]
        colour = ink(ax, colours_for(len(mixtures) + 1)[number + 1])
        ax.fill_between(ranks, share - error, share + error, color=colour, alpha=0.3, linewidth=0)
        handles += ax.plot(ranks, share, ".-", color=colour, markersize=1.5, lw=0.8, label=case.label)
        ax.plot(ranks, mixture.seed_share[places], color=colour, linestyle=":", linewidth=0.8)
    if len(handles) > _MOST_NAMED:
        handles = [Line2D([], [], color=ink(ax, "0.3"), label=f"{len(mixtures):,} mixtures")]
    ax.set(xlabel="species, in the order of their share of the cover", ylabel="share", yscale="log")
    ax.set_ylim(bottom=max(ax.get_ylim()[0], 0.01 * min(np.nanmin(each.seed_share) for each in mixtures)))
    legend_above(
        ax,
        handles,
        note_on(
            series,
            "bands",
            [
                "solid: share of the cover; dotted: of the nuclei",
                _THE_GROUND,
                "noise alone gives such an order a slope",
                *_on_the_rare(mixtures),
            ],
        ),
    )
    return ax
