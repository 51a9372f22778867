"""The objects of one member of a dataset."""

from __future__ import annotations  # so that help() shows the names of types

from dataclasses import replace
from typing import Any

import numpy as np

from ..arguments.aliases import Count, Number
from ..arguments.checks import whole_number
from ..errors import InputError, warn
from ..model import HELD_APART, STREAM_VERSION, Model, parameters
from ..model.summary_axes import kept_columns
from ..packing import Packing
from ..packing.making import pack
from ..shapes import Case
from ..shapes.ground import mark_of
from .access import Ensemble, as_members, select_case
from .cells import Cell, cell_dims
from .ground import OF_THE_GROUND, ground_from
from .member_settings import shape_mark
from .provenance import Provenance, provenance_of

_MOST_BY_DEFAULT = 100_000
_ANOTHER_RUNS = (
    "do not give the stored phi: the dataset was changed, or has the objects or the attributes of another run. "
    "plg.load([a, b]) keeps each run's own"
)
_SAME_PHI = 1e-6  # relative: it spans the rounding of float32


def packing_from(
    ds: Ensemble,
    shape: str | None = None,
    aspect: Number | None = None,
    seed: Count | None = None,
    objects: Count | None = None,
) -> Packing:
    """The objects of one member: as `keep_objects` stored them, or else packed again.

    Parameters
    ----------
    ds
        An ensemble of one run.
    shape, aspect
        The case. They may be left out where only one case fits.
    seed
        By default the case's first.
    objects
        How many of the first objects to take. By default all, or 100,000 of a longer packing, with a warning.

    Returns
    -------
    Packing

    Raises
    ------
    InputError
        If the member was not run, several fit, or the dataset no longer says how it was made.

    See Also
    --------
    draw : shows it.
    export : writes it.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> plg.packing_from(ds, seed=3, objects=500)
    <Packing of 500 × disk, seed 3, phi = 0.167296>
    """
    member = member_of(ds, shape, aspect, seed)
    if not (case := member.case):
        raise InputError(f"the dataset lacks the shape, the aspect, the outline or the species of {member.name}")
    made = provenance_of(member)
    if made.model is None:
        lacking = ", ".join(made.lacking(parameters()))
        raise InputError(f"the dataset does not say how it was made: it lacks {lacking}; open it with plg.load")
    if case.mixture and made.settings.get("shape_mark", shape_mark(case)) != shape_mark(case):
        raise InputError(f"the dataset lacks the traits or the outlines of {member.name}, or they were changed")
    if made.dimension != case.dimension:
        raise InputError(f"the dataset lacks the outline of {member.name}")
    model = replace(made.model, **_ground_of(member, made))
    length = made.objects or member.last_n
    count = whole_number(min(length, _MOST_BY_DEFAULT) if objects is None else objects, "objects", 1, length)
    if objects is None and count < length:
        warn(f"these are the first {count:,} of the member's {length:,} objects; ask for more with `objects`")
    if objects is None and "n" in member.dims("phi") and member.last_n < count:
        warn(f"these are {count:,} objects of the member, whichever n is selected; ask for fewer with `objects`")

    is_whole = member.ds.sizes.get("object", 0) >= length
    if is_whole and (kept := _as_kept(member, case, model, count)):
        if not _gives_the_stored_phi(kept, member):
            warn(f"the kept objects of {case}, seed {kept.seed}, {_ANOTHER_RUNS}")
        elif made.assumed:
            warn("the packing's settings could be another run's; open files with plg.load")
        return kept
    return _packed_again(member, case, model, count)


def member_of(ds: Ensemble, shape: str | None, aspect: Number | None, seed: Count | None) -> Cell:
    members = select_case(as_members(ds), shape, aspect)
    for dim in cell_dims(members):
        if members.sizes[dim] > 1:
            raise InputError(f"the dataset holds several runs; select one along {dim} first")
        members = members.squeeze(dim)
    if "seed" not in members.coords:
        raise InputError("the dataset does not say which seeds it holds: keep its coordinate seed")
    cell = Cell(members)
    ran = np.atleast_1d(members["seed"])[~np.isnan(cell.by_seed("phi")).all(axis=1)].tolist()
    seed = ran[0] if seed is None else whole_number(seed, "seed")
    if seed not in ran:
        raise InputError(f"{seed} was not run for {cell.name}, whose seeds lie from {min(ran)} to {max(ran)}", "seed")
    return Cell(members.sel(seed=seed) if "seed" in members.dims else members)


def _ground_of(member: Cell, made: Provenance) -> dict[str, Any]:
    """Its region, its sites and its window, or None for each."""
    whole = [name for name, dims in OF_THE_GROUND.items() if name in member and set(dims) <= set(member.dims(name))]
    held: dict[str, Any] = ground_from({name: member.values(name, list(OF_THE_GROUND[name])) for name in whole})
    for name in HELD_APART:
        if (named := made.settings[name]) and not (name in held and str(named).endswith(mark_of(held[name].number))):
            raise InputError(
                f"the dataset lacks the {'points' if name == 'sites' else 'corners'} of this member's {name}, {named}"
            )
    return {name: held[name] if made.settings[name] else None for name in HELD_APART}


def _as_kept(member: Cell, case: Case, model: Model, count: int) -> Packing | None:
    seed, names = int(member.ds["seed"]), kept_columns(case, model)
    if seed not in member.ds.indexes.get("kept_seed", ()) or not all(f"object_{name}" in member for name in names):
        return None
    kept = Cell(member.ds.sel(kept_seed=seed))
    columns = {name: kept.values(f"object_{name}", ["object"])[:count] for name in names}
    r = columns["r"]
    if np.isnan(r).any():
        return None
    unit_areas = np.array([figure.area for figure in case.figures])[
        np.int32(columns.get("part", columns.get("species", 0)))
    ]
    covered = np.cumsum(unit_areas * r ** (case.dimension - 1) * r, dtype=np.longdouble)
    return Packing.of(case, model, seed, columns | {"phi": (1 - covered).astype(float)})


def _packed_again(member: Cell, case: Case, model: Model, count: int) -> Packing:
    stream = member.label("stream_version") or member.ds.attrs.get("stream_version", STREAM_VERSION)
    if stream != STREAM_VERSION:
        raise InputError(
            f"this member's objects were not kept, and it cannot be packed again: it comes from random stream "
            f"{stream}, and this version has {STREAM_VERSION}"
        )
    seed = int(member.ds["seed"])
    packing = pack(case.own_shape or case.shape, case.aspect, count, seed, **model.by_name())
    if not _gives_the_stored_phi(packing, member):
        raise InputError(f"the objects of {case}, seed {seed}, when packed again, {_ANOTHER_RUNS}")
    return packing


def _gives_the_stored_phi(packing: Packing, member: Cell) -> bool:
    n, stored = member.array("n"), member.values("phi", ["n"])
    shared = (n <= len(packing)) & ~np.isnan(stored)
    return np.allclose(packing.phi[n[shared] - 1], stored[shared], rtol=_SAME_PHI, atol=0)
