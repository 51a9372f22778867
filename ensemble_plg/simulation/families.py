"""A family of shapes is a function, whose arguments are swept."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TypeAlias

from ..arguments.aliases import Number
from ..arguments.checks import real_number
from ..dataset.layout import is_ours
from ..errors import InputError
from ..measures.given import function_in_a_file
from ..model import parameters
from ..shapes import Case, ShapeLike, make_cases
from ..shapes.catalogue import built_in
from ..shapes.outline import is_outline_like

# It gives a shape's name, an `Outline` or the points of one, or a `Mixture`.
FamilyFunction: TypeAlias = Callable[..., ShapeLike]

# The variables and dimensions of our results. A test gathers them all.
_IN_RESULTS = re.compile(
    r"(alpha|beta|phi|drift|share|difference|limit|N|p_ins|ratio|fit|r)"
    r"(_(err|low|high|theory|start|end|significant|min|max|c))*|"
    r"seed_share|step|count|n1|t|correction|trusted|objects_needed|value|"
    r"err|low|high|nans|failed|mean|observed|p_value|degrees_of_freedom|may_be_drift|measured_at"
)


class Family:
    def __init__(self, function: FamilyFunction) -> None:
        self._function = function
        name = str(getattr(getattr(function, "func", function), "__name__", "<"))  # a partial has its function's
        self.name = "family" if name.startswith("<") else f"{name}_family" if built_in(name) else name

    @classmethod
    def among(cls, shapes: object) -> "Family | None":
        listed = list(shapes) if isinstance(shapes, list | tuple) else [shapes]
        families = [each for each in listed if callable(each) or (isinstance(each, str) and ".py:" in each)]
        if families and len(listed) > 1:
            raise InputError("a function that gives the shapes goes alone; run other shapes apart", "shapes")
        if not families:
            return None
        return cls(families[0] if callable(families[0]) else function_in_a_file(families[0], "shapes"))

    @cached_property
    def _signature(self) -> inspect.Signature:
        return inspect.signature(self._function)

    def argument_for(self, word: str) -> str | None:
        """The one that a swept name means, if any. That name becomes a dimension, so it must be free."""
        name, known = word.strip().replace("-", "_"), self._signature.parameters
        takes_any = any(each.kind is each.VAR_KEYWORD for each in known.values()) and name.lower() not in parameters()
        if name not in known and not (takes_any and name.isidentifier()):
            return None
        if is_ours(name) or _IN_RESULTS.fullmatch(name):
            owner = "the model has a parameter" if name in parameters() else "files or results have a variable"
            hint = f"rename the argument, as to {self.name}_{name}"
            raise InputError(f"{name} of {self.name} would be a dimension, and {owner} of that name; {hint}", "sweep")
        return name

    def in_order(self, swept: Iterable[str]) -> list[str]:
        """Its arguments, as the function has them. All that it needs must be among them."""
        names = sorted(swept, key=lambda name: ([*self._signature.parameters, name].index(name), name))
        try:
            self._signature.bind(**dict.fromkeys(names))
        except TypeError as error:
            raise InputError(f"does not fit the function {self.name} ({error})", "sweep") from None
        if not names:
            raise InputError(f"has no argument of {self.name}; sweep one, or call it and give its shape", "sweep")
        return names

    def cases(self, arguments: Mapping[str, float], aspects: Number | Iterable[Number] | None) -> list[Case]:
        """At aspect 1 by default, as in `pack`."""
        try:
            shape = self._function(**arguments)
        except InputError:
            raise
        except Exception as error:  # the user's function may raise anything
            raise InputError(f"{self.name} raised {type(error).__name__}: {error}", "shapes") from error
        is_a_shape = isinstance(shape, str) or hasattr(shape, "species") or is_outline_like(shape)
        cases = make_cases([shape], 1 if aspects is None else aspects) if is_a_shape else []
        if len({case.shape for case in cases}) != 1:
            hint = "; for a built-in shape at several aspects, give `aspects`" if isinstance(shape, tuple) else ""
            cause = f"{self.name} must give one name, Outline or Mixture, and gave {shape!r:.60}"
            raise InputError(cause + hint, "shapes")
        return cases


def as_argument(value: Number, name: str) -> float:
    """A whole number stays an int if it was given as one, since the function may count with it."""
    number = real_number(value, name) + 0.0
    return int(number) if re.fullmatch(r"[-+]?\d+", str(value).strip()) else number
