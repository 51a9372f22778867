"""Ctrl-C and SIGTERM, put off to a moment at which stopping loses nothing."""

import signal
import threading
import time
from types import FrameType
from typing import Any

_SECONDS_TO_SAVE = 0.9  # of the two within which a run is to be gone


class Terminated(SystemExit):
    """SIGTERM's counterpart of KeyboardInterrupt."""

    def __init__(self) -> None:
        super().__init__(128 + signal.SIGTERM)


def raise_for(number: int, frame: FrameType | None = None) -> None:
    raise KeyboardInterrupt if number == signal.SIGINT else Terminated


class StopRequest:
    """Inside this context the two signals are only noted, unless the program handles them its own way."""

    def __init__(self) -> None:
        self._number = 0
        self._deadline = float("inf")
        self._earlier: dict[int, Any] = {}

    def __enter__(self) -> "StopRequest":
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler, raise_for):
                    self._earlier[number] = signal.signal(number, self._note)
        return self

    def __exit__(self, *exception: object) -> None:
        for number, handler in self._earlier.items():
            signal.signal(number, handler)

    def _note(self, number: int, frame: FrameType | None) -> None:
        if not self._number:
            self._number, self._deadline = number, time.monotonic() + _SECONDS_TO_SAVE

    def check(self) -> None:
        if self._number:
            raise_for(self._number)

    def check_if_overdue(self) -> None:
        """For work that is worth a moment even after a signal."""
        if time.monotonic() > self._deadline:
            raise_for(self._number)
