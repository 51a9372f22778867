"""A mixture whose species are the values of an attribute, each made of its outlines."""

from __future__ import annotations  # so that help() shows the names of types

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..errors import InputError, warn
from ..errors.wording import counted, some
from ..shapes import Mixture, Outline
from ..shapes.outline import checked_name
from .records import as_a_label
from .selection import values_of
from .traits import TraitsLike, with_traits

_MOST_FILES_IN_A_NAME = 3


def mixture_by(
    outlines: Iterable[Outline], attribute: str, *, traits: TraitsLike | None = None, name: str | None = None
) -> Mixture:
    r"""Make one mixture, in which each value of an attribute is a species made of its outlines.

    Parameters
    ----------
    outlines
        As `read_outlines` gives them. Those that lack the attribute make a species of their own, with a warning.
    attribute
        Such as "Genus".
    traits
        A table of shares, speeds and largest sizes, as `with_traits` takes it. Without shares, each species has as
        much of the nuclei as it has of the outlines.
    name
        By default it is made of the file's name and the attribute, with a hash of any traits.

    Returns
    -------
    Mixture
        Its species are in the order of their names.

    Raises
    ------
    InputError
        If no outline has the attribute, or the traits lack a species.

    See Also
    --------
    with_traits : gives speeds and largest sizes.

    Examples
    --------
    >>> rows = ['oak,"POLYGON ((0 0, 6 0, 3 5, 0 0))"', 'ash,"POLYGON ((9 0, 12 0, 12 4, 9 0))"']
    >>> from pathlib import Path
    >>> _ = Path("crowns.csv").write_text("\n".join(["Genus,WKT", *rows]))
    >>> [str(each) for each in plg.mixture_by(plg.read_outlines("crowns.csv"), "Genus").species]
    ['ash', 'oak']
    """
    outlines = list(outlines) if isinstance(outlines, Iterable) else []
    if not outlines or not all(isinstance(each, Outline) for each in outlines):
        raise InputError("needs a list of outlines, as plg.read_outlines gives it", "outlines")
    key, labels = species_of(outlines, attribute, "attribute")
    stem = joined_stems(list(dict.fromkeys(each.siblings.stem if each.siblings else "outline" for each in outlines)))
    mixture = of_species(as_species(outlines, labels), f"{stem}_by_{key}" if name is None else name)
    return mixture if traits is None else with_traits(mixture, traits, name)


def joined_stems(stems: Sequence[str]) -> str:
    """Of one for each file."""
    distinct = list(dict.fromkeys(stems))
    return "+".join(distinct) if len(distinct) <= _MOST_FILES_IN_A_NAME else f"{len(stems)}_files"


def species_of(outlines: Sequence[Outline], attribute: str, option: str) -> tuple[str, list[str]]:
    """The attribute as they spell it, and the name of each one's species."""
    key, values = values_of((each.attributes for each in outlines), str(attribute).strip(), option)
    labels = [as_a_label(value) for value in values]
    notes = []
    if lacking := labels.count(""):
        notes.append(f"the species no_{key} is made of the {counted(lacking, 'outline')} with no {key}")
    spellings = defaultdict(set)
    for label in labels:
        spellings[label.casefold()].add(label)
    if alike := [" and ".join(sorted(own)) for own in spellings.values() if len(own) > 1]:
        notes.append(f"species that differ only in capitals are kept apart: {some(alike)}")
    if notes:
        warn("; ".join(notes))
    return key, [checked_name(label or f"no_{key}") for label in labels]


def as_species(outlines: Sequence[Outline], labels: Sequence[str]) -> list[Mixture]:
    """In the order of their names, with 2 before 10."""
    groups = defaultdict(list)
    for outline, label in zip(outlines, labels, strict=True):
        groups[label].append(outline)
    in_order = sorted(groups, key=lambda label: label.zfill(20) if label.isdecimal() else label)
    return [Mixture(groups[label], name=label) for label in in_order]


def of_species(species: Sequence[Mixture], name: str) -> Mixture:
    """Every outline is as likely as any other."""
    return Mixture(species, [len(each.species) for each in species], name)
