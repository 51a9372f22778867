"""Sites: points on which objects are born at time 0, such as the stems of a mapped plot."""

from __future__ import annotations  # so that help() shows the names of types

import json
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..errors.wording import counted, some
from .case import Case, distinct_names
from .ground import Ground, bytes_of, called, form_of, read_only
from .region import Region
from .site_faults import Columns, are_repeats, outside, refuse, repeated, within_walls
from .systems import DEGREES, are_the_same, kind_of, portable, short_name, tidied

if TYPE_CHECKING:
    import pandas as pd

DRAWN = -1  # in place of a species
_APART = 1e-9  # in the model's frame: the least distance between two sites, and from a wall


class Sites(Ground):
    """Points in the coordinates of a window or a region, or in the unit box. `read_sites` makes them.

    Attributes
    ----------
    name : str
    points : numpy.ndarray
        Over (site, xy).
    labels : tuple of str
        The species that are named.
    species : numpy.ndarray
        For each site, its index in `labels`; or −1, if its species is to be drawn.
    system : str
        Their coordinate system, as their file gave it; or empty.
    radii : numpy.ndarray or None
        As they were surveyed, if they were named; NaN where there is none. No packing depends on them.
    """

    def __init__(
        self,
        name: str,
        points: np.ndarray,
        labels: tuple[str, ...] = (),
        species: np.ndarray | None = None,
        system: str = "",
        columns: Columns | None = None,
        radii: np.ndarray | None = None,
    ) -> None:
        self.name, self.labels, self.system = name, labels, tidied(system)
        self.columns = {heading: read_only(values) for heading, values in (columns or {}).items()}
        self.radii = None if radii is None else read_only(np.array(radii, float))
        self.points = read_only(np.array(points, float))
        self.species = read_only((np.full(len(points), DRAWN) if species is None else species).astype(np.int32))

    @classmethod
    def named(
        cls,
        name: str,
        points: np.ndarray,
        species: list[str] | None,
        system: str = "",
        columns: Columns | None = None,
        radii: np.ndarray | None = None,
    ) -> Sites:
        """With a word for each one's species, which is empty where that is to be drawn."""
        labels = tuple(sorted(set(species or ()) - {""}))
        places = {label: place for place, label in enumerate(labels)} | {"": DRAWN}
        numbers = np.array([places[word] for word in species]) if species else None
        return cls(name, points, labels, numbers, system, columns, radii)

    @property
    def table(self) -> pd.DataFrame:
        """The rows of the source that were kept, one for each site. Text stays text, so a tag keeps its zeros."""
        import pandas as pd

        return pd.DataFrame(self.columns or dict(zip("xy", self.points.T, strict=True)), copy=True)

    @property
    def stored_table(self) -> str:
        """As JSON, with a list for each column."""
        return json.dumps({heading: values.tolist() for heading, values in self.columns.items()}, separators=(",", ":"))

    @staticmethod
    def columns_from(stored_table: str) -> Columns:
        def as_an_array(values: list) -> np.ndarray:
            return np.array(values, object if isinstance(values[0], str | None) else None)

        return {heading: as_an_array(values) for heading, values in json.loads(stored_table).items()}

    def in_frame(self, region: Region | None, window: Region | None = None) -> np.ndarray:
        """In the model's frame. Those that cannot be packed are refused."""
        for kind, area in {"region": region, "window": window}.items():
            _check_system(len(self), self.system, kind, area.system if area else "")
        return _in_frame(self, region, window)

    def species_in(self, case: Case) -> np.ndarray:
        """For each site, its place among the case's species, or DRAWN. One shape alone has no species to choose."""
        if not case.mixture:
            return np.full(len(self), DRAWN, np.int32)
        names = distinct_names([str(each) for each in case.species])
        meant = case.mixture.places_of(self.labels, "sites")
        if set(meant) == {None} and all(label.isdecimal() and int(label) < len(names) for label in self.labels):
            if self.labels and 0 not in map(int, self.labels):
                raise InputError(
                    f"the species are numbers with no 0, which may count from 0 or from 1; name them: {some(names)}; "
                    'or with `read_sites(species="")` all are drawn',
                    "sites",
                )
            meant = [int(label) for label in self.labels]  # as `Packing.species` counts them
        if unknown := [place for place, name in enumerate(meant) if name is None]:
            count = counted(int(np.isin(self.species, unknown).sum()), "site")
            raise InputError(
                f"the species of {count} is not in {case} ({some([repr(self.labels[k]) for k in unknown])}); "
                f'it has {some(names, most=10)}, and with `read_sites(species="")` all are drawn',
                "sites",
            )
        return np.array([*meant, DRAWN], np.int32)[self.species]

    def form(self, region: Region | None, window: Region | None = None) -> str:
        return form_of(self.in_frame(region, window), self.species.astype("<i4").tobytes())

    def _identity(self) -> bytes:
        return bytes_of(self.points) + self.species.astype("<i4").tobytes() + repr(self.labels).encode()

    def _arguments(self) -> tuple[object, ...]:
        return self.name, self.points, self.labels, self.species, self.system, self.columns, self.radii

    def __len__(self) -> int:
        return len(self.points)

    def __repr__(self) -> str:
        return f"<Sites {self.name!r}, {counted(len(self), 'point')}>"


@lru_cache(maxsize=8)
def _check_system(count: int, system: str, kind: str, of_the_area: str) -> None:
    are_unlike = portable(system) and not are_the_same(system, of_the_area)
    if portable(of_the_area) and (are_unlike or (system == DEGREES and kind_of(of_the_area, "map") == "flat")):
        ours, theirs = (short_name(each) for each in (system, of_the_area))
        raise InputError(f"all {count:,} are in {ours}, and the {kind} is in {theirs}; reproject one of them", "sites")


@lru_cache(maxsize=4)
def _in_frame(sites: Sites, region: Region | None, window: Region | None) -> np.ndarray:
    points, faults = sites.points, []
    if frame := window or region:
        places = frame.in_frame(points)
    else:
        places = points - np.floor(points)  # far faster than the remainder
        is_inside = np.maximum(*abs(points - 0.5).T) <= 0.5
        faults.append(within_walls(~is_inside, "outside the unit box", has_a_window=False))
    if window:
        faults.append(outside(points, window))
    if region:
        is_inside = region.holds(region.in_frame(points), _APART)
        faults.append(within_walls(~is_inside, f"on a wall or outside {called('region', region)}", bool(window)))
    steps = np.round(places / _APART)
    if not frame:
        steps[steps == round(1 / _APART)] = 0
    refuse(points, [*faults, repeated(are_repeats(steps), points, sites.columns)])
    return read_only(places)
