"""Outlines with exact corners, put together from a drawing's figures, for the rendering to judge."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...shapes.mending import polygons_in
from .. import limits
from ..colours import WHITE
from ..filling import SPECK
from .figures import Figure
from .page import Page

_PAGE = 0.9  # a rectangle that covers this much of the page is its ground
_OVERLAP = 1e-3  # of the smaller figure: any less is touching
_LONGEST_ID = 40  # that a name keeps
_UNNAMED = "?"


class Proposal(NamedTuple):
    polygon: Any
    figures: list[Figure]  # that overlap, to make it
    id: str = ""  # none for a speck


def is_rectangle(region: Any) -> bool:
    """Upright, and without holes."""
    return bool(region.area > 0.98 * region.envelope.area)


def backgrounds(figures: list[Figure], page: Page | None) -> tuple[list[Figure], int]:
    """The rectangles that the drawing starts with, if they fill the page or have its colour; and that colour."""
    found: list[Figure] = []
    ground = WHITE
    for figure in figures[:-1]:
        fills_the_page = page is not None and figure.region.area >= _PAGE * page.area
        is_unseen = figure.fill == ground and figure.stroke in (None, ground)
        is_behind = is_unseen and any(figure.region.contains(other.region) for other in figures[len(found) + 1 :])
        if not (is_rectangle(figure.region) and (fills_the_page or is_behind)):
            break
        found.append(figure)
        ground = ground if figure.fill is None else figure.fill
    return found, ground


def proposed(figures: list[Figure], ground: int) -> list[Proposal]:
    """Figures that overlap are one; those that only touch are not. In the order of painting, and then from the top."""
    groups = _overlapping(_standing_out(figures, ground))
    wholes = [shapely.union_all([each.region for each in group]) for group in groups]
    least_whole = SPECK**2 * max((whole.area for whole in wholes), default=0)
    proposals = []
    for group, whole in zip(groups, wholes, strict=True):
        pieces = sorted(polygons_in(whole), key=lambda piece: piece.bounds[1::-1])
        least = SPECK * max(piece.area for piece in pieces) if whole.area >= least_whole else np.inf
        sizeable = [piece for piece in pieces if piece.area >= least]
        for number, piece in enumerate(sizeable, start=1):
            suffix = [str(number)] if len(sizeable) > 1 else []
            proposals.append(Proposal(piece, group, "_".join(filter(None, [group[0].id, *suffix])) or _UNNAMED))
        proposals += [Proposal(piece, group) for piece in pieces if piece.area < least]
    return _with_distinct_ids(proposals)


def _with_distinct_ids(proposals: list[Proposal]) -> list[Proposal]:
    """Numbers, unless the file tells them all apart. They are given here so that they do not hang on the judgement."""
    named = [each for each in proposals if each.id]
    ids = {each.id[:_LONGEST_ID] for each in named} - {_UNNAMED}
    if len(ids) == len(named):
        return proposals
    numbered = [each._replace(id=str(number)) for number, each in enumerate(named, start=1)]
    return numbered + [each for each in proposals if not each.id]


def _standing_out(figures: list[Figure], ground: int) -> list[Figure]:
    """The filled figures, less what is painted over them in the ground's colour. Failing those, the closed lines."""
    inked = [place for place, each in enumerate(figures) if each.fill not in (None, ground)]
    if not inked:
        return _without_frames([each for each in figures if each.stroke is not None]) or figures
    tree, cut = shapely.STRtree([each.region for each in figures]), []
    for place in inked:
        figure = figures[place]
        over = [figures[k].region for k in tree.query(figure.region) if k > place and figures[k].fill == ground]
        cut.append(figure._replace(region=figure.region.difference(shapely.union_all(over))) if over else figure)
    return [each for each in cut if each.region.area]


def _without_frames(lines: list[Figure]) -> list[Figure]:
    tree = shapely.STRtree([each.region for each in lines])
    return [
        each
        for each in lines
        if not (each.fill is None and is_rectangle(each.region) and len(tree.query(each.region, "contains_properly")))
    ]


def _overlapping(figures: list[Figure]) -> list[list[Figure]]:
    limits.check_count(len(figures), limits.MOST_OUTLINES, "outlines")
    if not figures:
        return []
    regions = np.array([each.region for each in figures])
    tree, pairs = shapely.STRtree(regions), []
    for k, region in enumerate(regions):
        pairs += [(k, j) for j in tree.query(region) if j <= k]
        limits.check_count(len(pairs), 10 * limits.MOST_OUTLINES, "pairs of overlapping shapes")
    one, other = np.array(pairs).T
    shared = shapely.area(shapely.intersection(regions[one], regions[other]))
    overlap = shared > _OVERLAP * np.minimum(shapely.area(regions[one]), shapely.area(regions[other]))
    count, groups = connected_components(
        coo_matrix((overlap[overlap], (one[overlap], other[overlap])), (len(regions),) * 2)
    )
    return [[figures[k] for k in np.flatnonzero(groups == group)] for group in range(count)]
