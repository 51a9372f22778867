"""Phrases for messages.

A message names an argument as Python spells it, between backticks: `label`, or `coordinates="flat"`. The command line
turns those into its flags as it prints them, in `cli/flags.py`.
"""

import json
import re
from collections.abc import Sequence

ARGUMENTS = re.compile(r"`(?:([\w.]+)\(([^`]*)\)|(\w+(?:=[^`]*)?))`")  # a call and its arguments, or bare ones


def arguments(**values: str | list[str] | dict[str, str]) -> str:
    """Such as `label="3"`, for values that come from a user's file."""
    spelled = (f"{name}={json.dumps(value, ensure_ascii=False)}" for name, value in values.items())
    return "`" + ", ".join(spelled).replace("`", r"\u0060") + "`"


def as_arguments_of(function: str, message: str) -> str:
    """For a reader that other functions call on the user's behalf, and whose arguments those do not take."""

    def in_a_call(found: re.Match[str]) -> str:
        return f"`{function}({found[3]}{'' if '=' in found[3] else '=...'})`" if found[3] else found[0]

    return ARGUMENTS.sub(in_a_call, message)


def counted(count: float, noun: str) -> str:
    """Such as "1 speck" or "2,196 specks"."""
    number = f"{count:,.0f}" if count == int(count) else f"{count:g}"
    return f"{number} {noun}" if count == 1 else f"{number} {noun}s"


def some(texts: Sequence[str], joint: str = ", ", most: int = 5) -> str:
    """The first few, and how many more there are."""
    if len(texts) <= most:
        return joint.join(texts)
    return joint.join([*texts[:most], f"and {len(texts) - most:,} more"])
