"""A bar on a terminal or in a notebook; in a log, a line now and then, and none in a short run."""

import shutil
import sys
import time

from tqdm import tqdm

_FORMAT = "{percentage:3.0f}% |{bar}| {desc}/{total} {unit}, {rate_noinv_fmt}, {remaining} left{postfix}"
_LOG_FORMAT = "{desc}/{total} {unit} after {elapsed}, {rate_noinv_fmt}, {remaining} left"
_FIRST_LINE_SECONDS = 30.0
_MOST_SECONDS_BETWEEN_LINES = 900
_BAR_OPTIONS = {"desc": "0", "nrows": 24, "unit": "", "smoothing": 0, "miniters": 0, "leave": False}
_SECONDS_TO_START = 4


class Progress:
    def __init__(self, shown: bool, what: str = "packings", seconds_unseen: float = 0) -> None:
        self._shown, self._seconds_unseen = shown, seconds_unseen
        self._counts_those_in_hand = what == "objects"
        self._format, self._log_format = (each.replace("{unit}", what) for each in (_FORMAT, _LOG_FORMAT))
        is_in_a_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        self._is_live = sys.stderr.isatty() or is_in_a_notebook
        self._bar: tqdm | None = None
        self._total = self._done = 0
        self._highest = 0.0  # the bar never goes back, even when a worker dies with work in hand
        self._start = time.monotonic()
        self._next_line = _FIRST_LINE_SECONDS

    def announce(self, line: str) -> None:
        if self._shown:
            tqdm.write(line, file=sys.stderr)

    def expect(self, count: int) -> None:
        self._total += count
        self._open_bar_if_due()
        if self._bar is not None:
            self._bar.total = self._total

    def _open_bar_if_due(self) -> None:
        is_due = self._shown and self._is_live and time.monotonic() - self._start >= self._seconds_unseen
        if is_due and self._bar is None:
            width = shutil.get_terminal_size().columns or 80  # a terminal that reports no size would get no bar
            self._bar = tqdm(
                total=self._total, initial=self._highest, ncols=width - 1, bar_format=self._format, **_BAR_OPTIONS
            )

    def advance(self, finished: int = 0, in_hand: float = 0.0) -> None:
        self._done += finished
        self._highest = min(self._total, max(self._highest, self._done + in_hand))
        elapsed = time.monotonic() - self._start
        waiting = "compiling, on the first run" if not self._highest and elapsed > _SECONDS_TO_START else ""
        self._open_bar_if_due()
        if self._bar is not None:
            self._bar.n = self._highest
            self._bar.set_description_str(self._count(), refresh=False)
            self._bar.set_postfix_str(waiting, refresh=False)
            self._bar.update(0)
        elif self._shown and elapsed > self._next_line:
            self._next_line = elapsed + min(elapsed, _MOST_SECONDS_BETWEEN_LINES)
            line = tqdm.format_meter(
                self._highest, self._total, elapsed, prefix=self._count(), unit="", bar_format=self._log_format
            )
            print(f"{line}, {waiting}" if waiting else line, file=sys.stderr, flush=True)

    def _count(self) -> str:
        """Whole ones. The bar and the time left also count the part that is done of those in hand."""
        return str(int(self._highest) if self._counts_those_in_hand else self._done)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
