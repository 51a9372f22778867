"""The sentences in a figure. They travel with it, unless it is saved for a paper, whose caption has them."""

import contextlib
from collections.abc import Iterator
from weakref import WeakKeyDictionary

from matplotlib.figure import Figure
from matplotlib.text import Text

# Each with its words, so that a title which a user has set since stays; and with what must stay of it.
_NOTES: WeakKeyDictionary[Text, tuple[str, str]] = WeakKeyDictionary()


def mark_as_note(text: Text, in_brief: str = "") -> None:
    _NOTES[text] = text.get_text(), in_brief


@contextlib.contextmanager
def without_notes(figure: Figure, may_shrink: bool) -> Iterator[None]:
    """The figure is as it was afterwards."""
    texts = figure.findobj(Text)
    notes = {text: _NOTES[text] for text in texts if text in _NOTES and _NOTES[text][0] == text.get_text()}
    is_marked = any("?" in text.get_text() for text in texts if text not in notes)
    height, freed = figure.get_figheight(), 0.0
    for text, (words, in_brief) in notes.items():
        before = text.get_window_extent().height
        text.set_text(in_brief if is_marked or "?" in in_brief or "?" not in words else f"{in_brief} ?".strip())
        text.set_visible(bool(text.get_text()))
        freed += (before - text.get_window_extent().height * text.get_visible()) / figure.dpi
    figure.set_figheight(height - freed * may_shrink)
    try:
        yield
    finally:
        figure.set_figheight(height)
        for text, (words, _) in notes.items():
            text.set(text=words, visible=True)
