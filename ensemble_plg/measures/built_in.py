"""The measures that have a name. Each is written as a user would write it."""

from . import Function

BUILT_IN: dict[str, Function] = {}
