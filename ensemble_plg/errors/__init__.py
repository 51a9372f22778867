"""What can go wrong, sorted by whose move is next."""

import sys
import warnings

_NOT_THE_USERS = {"ensemble_plg", *sys.stdlib_module_names}


class InputError(ValueError):
    """A value or a file from the user cannot be used. The command line exits with 2."""

    def __init__(self, cause: str, option: str | None = None) -> None:
        super().__init__(cause, option)
        self.cause = cause
        self.option = option

    def __str__(self) -> str:
        return f"{self.option}: {self.cause}" if self.option else self.cause


class TooShortError(InputError):
    """The packings hold too few objects for the estimate that was asked for."""


class RunError(RuntimeError):
    """Valid work could not be finished. The command line exits with 1."""


class WriteError(InputError, RunError):
    """The disk did not take a file. The command line exits with 1; programs may catch it as either kind."""


class MeasureError(InputError, RunError):
    """A user's function failed on a member. The command line exits with 1; programs may catch it as either kind."""

    traceback = ""  # the function's own, if it raised

    def with_its_traceback(self) -> "MeasureError":
        """An exception loses its cause on the way from a worker, so the text stands in for it."""
        if self.traceback and not self.__cause__:
            self.__cause__ = RuntimeError(f"on a worker:\n{self.traceback}")
        return self


class EnsembleWarning(UserWarning):
    """A result is missing, or weaker than it looks."""


def warn(message: str | Warning) -> None:
    """Give an EnsembleWarning, from the line of the user's own program that led to it."""
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).partition(".")[0] in _NOT_THE_USERS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, EnsembleWarning, stacklevel=level)
