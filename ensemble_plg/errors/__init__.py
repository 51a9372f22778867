"""What can go wrong, sorted by whose move is next."""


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
