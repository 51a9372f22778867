"""What stands above the axes: a note on the errors, and a legend. Neither hides data, nor takes the axes' room."""

import textwrap
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Transform, blended_transform_factory, offset_copy

from .notes import mark_as_note
from .style import OUR_FIGURES, all_shortened, small_font, with_symbols

_LETTERS_A_LINE, _LONGEST_ENTRY = 46, 120
_LETTERS_BY_COLUMNS = {4: 9, 3: 14, 2: 24}  # the longest label of a legend with so many columns
_MARGINS, _ROOM_FOR_A_NOTE = 0.15, 0.35  # inches


def _page_of(ax: Axes) -> Figure | None:
    """Its figure, if it has that to itself."""
    return ax.figure if isinstance(ax.figure, Figure) and ax.figure.axes == [ax] else None


def _frame(ax: Axes) -> Transform:
    """Across the page, since axes with long tick labels lie off its middle; and up the axes."""
    page = _page_of(ax)
    return blended_transform_factory(page.transFigure, ax.transAxes) if page else ax.transAxes


def _excess(ax: Axes, artist: Artist) -> float:
    """Its width over the most that the page has room for."""
    page = _page_of(ax)
    return artist.get_window_extent().width / page.dpi / (page.get_figwidth() - _MARGINS) if page else 0.0


def _make_room(ax: Axes, artist: Artist) -> None:
    if (page := _page_of(ax)) and page in OUR_FIGURES:
        extra = artist.get_window_extent().height / page.dpi - _ROOM_FOR_A_NOTE
        page.set_figheight(page.get_figheight() + max(extra, 0))


def set_heading(ax: Axes, note: str, in_brief: str = "") -> None:
    title = ax.set_title(note, fontsize=small_font(ax), y=1)  # Matplotlib is slow to find that place by itself
    mark_as_note(title, in_brief)
    if page := _page_of(ax):
        title.set_transform(offset_copy(_frame(ax), page, y=6, units="points"))
        title.set_fontsize(small_font(ax) / max(1, _excess(ax, title)))
        _make_room(ax, title)


def legend_above(ax: Axes, handles: Sequence[Artist], note: str, clear: float = 0.2, in_brief: str = "") -> None:
    """Under the note. With no entries there is only the note. `in_brief` is what stays of it in a paper."""
    if not handles:
        set_heading(ax, note, in_brief)
        return
    labels = [str(handle.get_label()) for handle in handles]
    labels = all_shortened(
        [with_symbols(each) if len(each) > _LETTERS_A_LINE else each for each in labels], _LONGEST_ENTRY
    )
    labels = [each if "$" in each else textwrap.fill(each, _LETTERS_A_LINE) for each in labels]
    longest = max(map(len, labels))
    columns = min(len(labels), max([1, *(count for count, most in _LETTERS_BY_COLUMNS.items() if longest <= most)]))
    font = small_font(ax)
    for _ in range(len(_LETTERS_BY_COLUMNS) + 3):
        legend = ax.legend(
            handles=handles,
            labels=labels,
            title=note,
            loc="lower center",
            bbox_to_anchor=(0.5, 1.0),
            bbox_transform=_frame(ax),
            ncols=columns,
            frameon=False,
            fontsize=font,
            title_fontsize=font,
            columnspacing=1.0,
            handletextpad=0.5,
            labelspacing=0.3,
            borderaxespad=clear,
        )
        if (excess := _excess(ax, legend)) <= 1:
            break
        columns, font = (columns - 1, font) if columns > 1 else (1, 0.98 * font / excess)
    mark_as_note(legend.get_title(), in_brief)
    _make_room(ax, legend)
