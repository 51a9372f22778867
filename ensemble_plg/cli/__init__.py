"""The command line: it parses, calls the library and prints."""

import gc
import os
import re
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Sequence
from functools import cache, partial
from typing import NoReturn

from ..errors import InputError, MeasureError, RunError
from .flags import as_flags, subject_of
from .words import PROGRAM


def launch(*words: str) -> NoReturn:
    """`main`, as the whole life of a process, which allows short cuts through its start and end."""
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    os.environ["MPLBACKEND"] = "agg"  # a notebook passes on its own, which may not be installed here
    sys.unraisablehook = _repeat_lost_ctrl_c
    code = main([*words, *sys.argv[1:]])
    gc.freeze()  # spares a last collection of everything
    sys.exit(code)


def _repeat_lost_ctrl_c(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops what is raised while it frees an object, as it often does in an import or a figure."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()
    else:
        sys.__unraisablehook__(lost)


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit code: 0; 2 for bad input; 1 for a failure; 130 after Ctrl-C and 143 after SIGTERM."""
    options = Namespace(words=list(sys.argv[1:] if arguments is None else arguments))
    try:
        return _execute(options)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (RunError, OSError) as error:
        print(error.traceback if isinstance(error, MeasureError) else "", end="", file=sys.stderr)
        return _fail(1, f"error: {error}", error, options)
    except InputError as error:
        return _fail(2, f"error: {subject_of(error, options)}{error.cause}", error, options)
    except MemoryError as error:
        return _fail(1, "error: out of memory", error, options)
    except SystemExit as stop:
        return _fail(int(stop.code or 0), "terminated", stop, options)
    except BaseException as error:
        if not _is_ctrl_c(error):
            raise
        return _fail(130, "interrupted", error, options)


def _is_ctrl_c(error: BaseException | None) -> bool:
    """A compiled library that is being imported turns it into an error of its own."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _is_ctrl_c(error.__context__))


def _execute(options: Namespace) -> int:
    """What is slow to import is imported in here, where Ctrl-C is answered."""
    import logging

    from ..workers.stopping import raise_for
    from .parser import build_parser

    # argparse would take -1,2 or -1e5 for an option.
    words = [f" {word}" if re.match(r"-[.\d]", word) else word for word in options.words]
    try:
        build_parser().parse_args(words, options)
    except SystemExit as leaving:
        return int(leaving.code or 0)
    logger, handler = logging.getLogger("ensemble_plg"), logging.StreamHandler()
    logger.addHandler(handler)
    logger.setLevel(logging.WARNING if getattr(options, "quiet", False) else logging.INFO)
    earlier = signal.signal(signal.SIGTERM, raise_for)
    if hasattr(sys.stdout, "reconfigure"):
        # A path that is not UTF-8 is printed as its own bytes, so that it can be pasted.
        is_utf_8 = sys.stdout.encoding.lower() == "utf-8"
        sys.stdout.reconfigure(errors="surrogateescape" if is_utf_8 else "backslashreplace")
    say_once = cache(partial(print, file=sys.stderr))  # several figures of one file have the same to say
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *where, **how: say_once(as_flags(f"warning: {message}", options))
            from . import commands

            getattr(commands, options.command)(options)
            sys.stdout.flush()
    finally:
        signal.signal(signal.SIGTERM, earlier)
        logger.removeHandler(handler)
    return 0


def _fail(code: int, message: str, error: BaseException, options: Namespace) -> int:
    line = as_flags("; ".join([message, *getattr(error, "__notes__", [])]), options)
    print(f"{PROGRAM}: {' '.join(line.splitlines())}", file=sys.stderr)
    return code
