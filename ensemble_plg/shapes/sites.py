"""Sites: points on which objects are born at time 0, such as the stems of a mapped plot."""

from functools import lru_cache

import numpy as np

from ..errors import InputError
from ..errors.wording import counted, some
from .case import Case, distinct_names
from .ground import Ground, bytes_of, form_of, read_only
from .region import Region
from .systems import DEGREES, are_the_same, kind_of, portable, short_name, tidied

DRAWN = -1  # in place of a species
_APART = 1e-9  # in the model's frame: the least distance between two sites, and from a wall


class Sites(Ground):
    """Points in a region's own coordinates, or in the unit box. `read_sites` makes them.

    Attributes
    ----------
    name : str
    points : numpy.ndarray
        Over (site, xy).
    labels : tuple of str
        The species that are named.
    species : numpy.ndarray
        For each site, its place in `labels`; or −1, if its species is to be drawn.
    system : str
        Their coordinate system, as their file gave it; or empty.
    """

    def __init__(
        self,
        name: str,
        points: np.ndarray,
        labels: tuple[str, ...] = (),
        species: np.ndarray | None = None,
        system: str = "",
    ) -> None:
        self.name, self.labels, self.system = name, labels, tidied(system)
        self.points = read_only(np.array(points, float))
        self.species = read_only((np.full(len(points), DRAWN) if species is None else species).astype(np.int32))

    @classmethod
    def named(cls, name: str, points: np.ndarray, species: list[str] | None, system: str = "") -> "Sites":
        """With a word for each one's species, which is empty where that is to be drawn."""
        labels = tuple(sorted(set(species or ()) - {""}))
        places = {label: place for place, label in enumerate(labels)} | {"": DRAWN}
        return cls(name, points, labels, np.array([places[word] for word in species]) if species else None, system)

    def in_frame(self, region: Region | None) -> np.ndarray:
        """In the model's frame. Those that cannot be packed are refused."""
        return _in_frame(self, region, self.system, region.system if region else "")

    def species_in(self, case: Case) -> np.ndarray:
        """For each site, its place among the case's species, or DRAWN. One shape alone has no species to choose."""
        if not case.mixture:
            return np.full(len(self), DRAWN, np.int32)
        names = distinct_names([str(each) for each in case.species])
        meant = case.mixture.places_of(self.labels, "sites")
        if set(meant) == {None} and all(label.isdecimal() and int(label) < len(names) for label in self.labels):
            if self.labels and 0 not in map(int, self.labels):
                raise InputError(
                    f"the species are numbers with no 0, which may count from 0 or from 1; name them: {some(names)}",
                    "sites",
                )
            meant = [int(label) for label in self.labels]  # as `Packing.species` counts them
        if unknown := [place for place, name in enumerate(meant) if name is None]:
            count = counted(int(np.isin(self.species, unknown).sum()), "site")
            raise InputError(
                f"the species of {count} is not in {case} ({some([repr(self.labels[k]) for k in unknown])}); "
                f"it has {some(names, most=10)}",
                "sites",
            )
        return np.array([*meant, DRAWN], np.int32)[self.species]

    def form(self, region: Region | None) -> str:
        return form_of(self.in_frame(region), self.species.astype("<i4").tobytes())

    def _identity(self) -> bytes:
        return bytes_of(self.points) + self.species.astype("<i4").tobytes() + repr(self.labels).encode()

    def _arguments(self) -> tuple[object, ...]:
        return self.name, self.points, self.labels, self.species, self.system

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"<Sites {self.name!r}, {counted(len(self), 'point')}>"


@lru_cache(maxsize=4)
def _in_frame(sites: Sites, region: Region | None, system: str, of_the_region: str) -> np.ndarray:
    """The systems are given apart, since they play no part in telling sites or regions from each other."""
    are_unlike = portable(system) and not are_the_same(system, of_the_region)
    if portable(of_the_region) and (are_unlike or (system == DEGREES and kind_of(of_the_region, "map") == "flat")):
        ours, theirs = (short_name(each) for each in (system, of_the_region))
        raise InputError(
            f"all {len(sites):,} are in {ours}, and the region is in {theirs}; reproject one of them", "sites"
        )
    if region:
        places = region.in_frame(sites.points)
        which = "the region" if region.name == "region" else f"the region {region.name}"
        is_inside, where = region.holds(places, _APART), f"on a wall or outside {which}"
    else:
        places = sites.points - np.floor(sites.points)  # far faster than the remainder
        where = "outside the unit box; give the plot's boundary as the region"
        is_inside = np.maximum(*abs(sites.points - 0.5).T) <= 0.5
    _refuse(sites, ~is_inside, f"lie {where}")
    steps = np.round(places / _APART)
    if not region:
        steps[steps == round(1 / _APART)] = 0
    _refuse(sites, _are_repeats(steps), "repeat an earlier one")
    return read_only(places)


def _are_repeats(points: np.ndarray) -> np.ndarray:
    """Sorting pairs is slow, so only those that share their x are compared."""
    x = np.sort(points[:, 0])
    doubtful = np.flatnonzero(np.isin(points[:, 0], x[1:][x[1:] == x[:-1]]))
    are_repeats = np.zeros(len(points), bool)
    are_repeats[np.delete(doubtful, np.unique(points[doubtful] @ [1, 1j], return_index=True)[1])] = True
    return are_repeats


def _refuse(sites: Sites, are_bad: np.ndarray, fault: str) -> None:
    if are_bad.any():
        first = int(are_bad.argmax())
        x, y = sites.points[first]
        count = f"{np.count_nonzero(are_bad):,} of the {len(sites):,}"
        raise InputError(f"{count} {fault} (the first is number {first + 1:,}, at {x:.10g}, {y:.10g})", "sites")
