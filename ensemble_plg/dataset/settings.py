"""What all members of a file share."""

from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass

from ..errors import warn
from ..model import STREAM_VERSION, Model, Setting, parameters
from ..shapes.ground import told_apart
from ..shapes.systems import are_the_same
from .sparse import Attributes


@dataclass(frozen=True)
class Settings:
    objects: int
    model: Model
    stream_version: int = STREAM_VERSION

    def to_attrs(self) -> dict[str, Setting]:
        return {"objects": self.objects, **self.model.to_attrs(), "stream_version": self.stream_version}

    @classmethod
    def from_attrs(cls, attrs: Attributes, ground: Mapping[str, Setting]) -> "Settings":
        return cls(int(attrs["objects"]), Model.from_attrs(attrs, ground), int(attrs["stream_version"]))

    def by_name(self) -> dict[str, Setting]:
        return {"objects": self.objects, **self.model.by_name(), "stream_version": self.stream_version}

    def differences(self, other: "Settings", here: str, there: str, but: Container[str] = ()) -> str:
        """In words. Regions and sites are compared in full, whatever they are called."""
        clauses = []
        for (name, ours), theirs in zip(self.by_name().items(), other.by_name().values(), strict=True):
            if name not in but and ours != theirs:
                first, second = told_apart(
                    [parameters()[name].none_means if each is None else each for each in (ours, theirs)]
                )
                clauses.append(f"{name} is {first} {here} and {second} {there}")
        return "; ".join(clauses)

    def faults_in(self, stored: "Settings", may_lengthen: bool, but: Collection[str] = ()) -> str:
        """How what is stored differs from this run, in words. Shorter packings can be packed again."""
        but = [*but, "objects"] if may_lengthen and stored.objects < self.objects else but
        return stored.differences(self, "there", "in this run", but)

    def warn_of_other_details(self, other: "Settings", here: str, there: str) -> None:
        """On what changes no packing, and so refuses nothing. These settings are the ones that are kept."""
        for name in ("region", "window"):
            ours, theirs = getattr(self.model, name), getattr(other.model, name)
            if ours and theirs and theirs.system and not are_the_same(ours.system, theirs.system):
                warn(
                    f"the {name} has the same corners, but its coordinate system is {ours.system_name} {here} and "
                    f"{theirs.system_name} {there}; the first is kept for all members"
                )
        ours, theirs = self.model.sites, other.model.sites
        if ours and theirs and ours.columns and theirs.columns and not ours.table.equals(theirs.table):
            warn(f"the sites are the same, but their table differs {here} and {there}; the first is kept")
