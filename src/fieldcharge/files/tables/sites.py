"""Rows that lie apart from the rest: other sites, and slips of the pen."""

import shlex
from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from fieldcharge.files.geography.projection import in_space
from fieldcharge.files.geography.suspects import FAR_M, FarApart
from fieldcharge.files.reading.document import Value
from fieldcharge.files.reading.notes import note, some_of
from fieldcharge.files.tables.doubt import Doubt
from fieldcharge.files.tables.survey import Survey
from fieldcharge.model.arrays import Bools, Floats, Ints
from fieldcharge.model.errors import InputError

_TIMES_THE_USUAL, _LEAST_STRAY_M = 20, 100.0
"""From the middle. With less, the outposts of an ordinary field would be named."""
_CELL_M = FAR_M / 10


def chosen_site(
    found: Survey | FarApart, ids: Sequence[str], chosen: Value | None, file: str
) -> Bools:
    """Return the rows of the site that has the `chosen` sensor, or all if they can be one field."""
    sites = _sites(in_space(found.points) if found.in_degrees else found.points)
    if chosen:
        kept: Bools = sites == sites[ids.index(chosen.choice(ids))]
        if not kept.all():
            note(file, f"left out the rows of other sites: {some_of([*compress(ids, ~kept)])}")
        return kept
    _, firsts, sizes = np.unique(sites, return_index=True, return_counts=True)
    names = [f"{n:,} round {ids[i]!r}" for i, n in sorted(zip(firsts, sizes, strict=True))]
    largest = ids[int(firsts[sizes == sizes.max()].min())]
    fact = f"lists sites that are over {FAR_M // 1000} km apart: {some_of(names)}"
    remedy = (
        f"choose one by any of its sensors: 'site: {largest}' under the scenario's sensors, or "
        f"--site {shlex.quote(largest)} for `fieldcharge init`"
    )
    are_sites = np.count_nonzero(sizes > 1) > 1
    if isinstance(found, FarApart):
        if found.is_slip or not are_sites:
            raise found
        raise Doubt(InputError(f"{file}: {fact}"), remedy, "site", largest)
    if are_sites:
        note(file, f"{fact}; {remedy}")
    return np.ones(len(sites), dtype=bool)


def _sites(spots: Floats) -> Ints:
    """Label the rows so that those which short steps join, and no others, match."""
    cells, cell = np.unique(np.round(spots / _CELL_M), axis=0, return_inverse=True)
    tree = KDTree(cells)
    near = tree.sparse_distance_matrix(tree, FAR_M / _CELL_M, output_type="coo_matrix")
    return np.asarray(csgraph.connected_components(near, directed=False)[1][cell.ravel()])


def note_strays(survey: Survey, ids: Sequence[str], file: str) -> None:
    spots = in_space(survey.points) if survey.in_degrees else survey.points
    away_m = np.linalg.norm(spots - np.median(spots, axis=0), axis=1)
    usual_m = float(np.quantile(away_m, 0.75, method="lower"))
    strays = np.flatnonzero(away_m > max(_TIMES_THE_USUAL * usual_m, _LEAST_STRAY_M)).tolist()
    if strays and len(spots) > 3:
        names = [f"{ids[i]} ({survey.places[i].where}, {away_m[i]:,.0f} m off)" for i in strays]
        note(file, f"check the position of {some_of(names)}: most lie within {usual_m:,.0f} m")
