"""What all members of a file share."""

from collections.abc import Container, Mapping
from dataclasses import dataclass

from ..errors import warn
from ..model import HELD_APART, STREAM_VERSION, Model, Setting
from ..shapes.systems import are_the_same
from .sparse import Attributes


@dataclass(frozen=True)
class Settings:
    objects: int
    model: Model
    stream_version: int = STREAM_VERSION

    def to_attrs(self) -> dict[str, Setting]:
        return {"objects": self.objects, **self.model.to_attrs(), "stream_version": self.stream_version}

    def in_words(self) -> dict[str, Setting]:
        """With the parameters too that a file leaves out at their defaults."""
        return {"objects": self.objects, **self.model.in_words(), "stream_version": self.stream_version}

    @classmethod
    def from_attrs(cls, attrs: Attributes, ground: Mapping[str, Setting] | None = None) -> "Settings":
        return cls(int(attrs["objects"]), Model.from_attrs(attrs, ground), int(attrs["stream_version"]))

    def differences(self, other: "Settings", here: str, there: str, but: Container[str] = ()) -> str:
        ours = {name: word for name, word in self.in_words().items() if name not in but}
        theirs = other.in_words()
        for name in HELD_APART:
            if getattr(self.model, name) == getattr(other.model, name):  # whatever each is called
                ours.pop(name, None)
        return "; ".join(
            f"{name} is {ours[name]} {here} and {theirs[name]} {there}" for name in ours if ours[name] != theirs[name]
        )

    def warn_of_other_system(self, other: "Settings", here: str, there: str) -> None:
        """No refusal, since one system has many spellings. These settings are the ones that are kept."""
        ours, theirs = self.model.region, other.model.region
        if ours and theirs and theirs.system and not are_the_same(ours.system, theirs.system):
            warn(
                f"the region has the same corners, but its coordinate system is {ours.system_name} {here} and "
                f"{theirs.system_name} {there}; the first is kept for all members"
            )
