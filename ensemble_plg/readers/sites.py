"""Sites, from what users give."""

import re
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from numpy.typing import ArrayLike

from ..arguments.aliases import FilePath
from ..errors import InputError, warn
from ..errors.wording import counted, some
from ..host.system import quoted
from ..shapes import Sites
from ..shapes.coordinates import settled
from ..shapes.outline import Geographic, clean_name
from ..shapes.systems import DEGREES, tidied
from ..shapes.traces import Trace
from .batches import path_of
from .points import Located, points_in, points_in_file
from .records import Frame, Table, as_a_label

# A file; an array over (site, xy); a DataFrame or a dict of columns; points of Shapely or GeoPandas.
SitesLike: TypeAlias = Sites | FilePath | ArrayLike | Frame | Mapping[str, object] | Geographic | Iterable[Geographic]

_LIKE_SPECIES = re.compile(
    r"specie|genus|taxon|latin|scientific|esp[eè]c|^(spp?|spec|sp_?code|marks?|(baum)?art)\b", re.I
)


def read_sites(source: SitesLike, species: str | None = None) -> Sites:
    """Read the points on which objects are born at time 0, such as the stems of a mapped plot.

    `pack` and `simulate` do this themselves, so call it only to name the column of species, or to look at the result.

    Parameters
    ----------
    source
        An array over (site, xy); a DataFrame or a dict of columns; Shapely points, a GeoSeries or a GeoDataFrame; or a
        file: a table with columns of x and y, of longitude and latitude or of WKT, or a map of points.
    species
        The column that gives each site's species; by default the one headed "species", if there is one. Where a cell
        is empty the species is drawn by the shares, and with "" all are.

    Returns
    -------
    Sites
        In the order given, and named after their file.

    Examples
    --------
    >>> plg.pack(community, region="plot.gpkg", sites=plg.read_sites("stems.csv", species="Genus"))
    """
    return sites_from(source, species, is_needed=True)


def sites_from(source: SitesLike, species: str | None, is_needed: bool) -> Sites:
    """Unless that column of species `is_needed`, the usual one stands in for it."""
    if isinstance(source, Sites):
        if species is not None:
            raise InputError("are read already, so they have no columns to choose from", "sites")
        return source
    path = path_of(source)  # type: ignore[arg-type]
    try:
        found = points_in_file(path) if path else points_in(source)
        if species and not is_needed and found.table.place_of(species) is None:
            instead = "are drawn" if found.table.place_of("species") is None else "come from the column species"
            found, species = found.noting(f"there is no column {species!r}, so their species {instead}"), None
        labels, on_species = _species(found.table, species)
    except InputError as error:
        raise InputError(f"{path}: {error.cause}" if path else error.cause, "sites") from None
    if notes := [*found.table.notes, *on_species]:
        warn(f"the sites{f' {path}' if path else ''}: {'; '.join(notes)}")
    return Sites.named(clean_name(path.stem) if path else "sites", found.points, labels, _system(found))


def _species(table: Table, heading: str | None) -> tuple[list[str] | None, list[str]]:
    """A label for each row, and notes."""
    if heading == "":
        return None, []
    if (place := table.place_of(heading or "species")) is not None:
        labels = [as_a_label(cell) for cell in table.columns[place]]
        drawn = labels.count("")
        return labels, [f"no species is given for {counted(drawn, 'site')}, so it is drawn there"] if drawn else []
    if heading:
        raise InputError(f"has no column {heading!r} of species; it has {table.listed}")
    if alike := [each for each in table.headings if _LIKE_SPECIES.search(each)]:
        way_in = f"--species-by {quoted(alike[0])}, or species={alike[0]!r} in read_sites"
        return None, [f"species are drawn, and not taken from {some([*map(repr, alike)])}; for that, give {way_in}"]
    return None, []


def _system(found: Located) -> str:
    """They are taken in the region's coordinates, so this serves only to refuse those that are in others."""
    if system := tidied(found.system):
        return system
    if found.coordinates == "unknown":
        return ""
    (judged,), _ = settled([Trace([found.points], coordinates=found.coordinates)], None, is_a_file=True)
    return DEGREES if judged.coordinates == "degrees" else ""
