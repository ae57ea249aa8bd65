"""Rows that only define a variable, as flow = base * (price / cost)**sigma defines the flow.

A Newton step moves such a variable along its tangent. With a large sigma that is wrong by orders of
magnitude, or negative, and the search then creeps. Modellers avoid it by substituting the variable
out. Here it is recomputed from its row at every trial point, which comes to the same.

A row can define a variable in which its slope is the same at two points, if that is the only one,
as in a price index. A short row can also define the total of several, but never a part, which would
take up the errors of all the rest. A circle of definitions is cut at its most used variables, which
are left to Newton's method. One pass for each link of the longest chain meets the others.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .problem import Mask, Vector

_LONGEST_ROW = 12
_LONGEST_CHAIN = 8
_CUTS = 6


class Definitions(NamedTuple):
    """Those that read no variable of this link or a later one."""

    rows: np.ndarray
    columns: np.ndarray
    slopes: Vector


def chain(here: csr_array, nearby: csr_array, is_bounded: Mask) -> list[Definitions]:
    """From the Jacobian at two points. A variable with a bound is defined by its partner alone."""
    from scipy.sparse import csgraph  # most solves never come here

    size, lengths = len(is_bounded), np.diff(here.indptr)
    if not (np.array_equal(here.indptr, nearby.indptr) and (here.indices == nearby.indices).all()):
        return []
    at = np.flatnonzero((here.data == nearby.data) & (here.data != 0))
    counts = np.diff(np.searchsorted(at, here.indptr))
    rows = np.repeat(np.arange(size), counts)
    sides = 2 * rows + (here.data[at] > 0)
    is_total = (np.bincount(sides)[sides] == 1) & (lengths <= _LONGEST_ROW)[rows]
    is_sole = (counts == 1)[rows]
    has_sole = np.zeros(size, bool)
    has_sole[here.indices[at[is_sole]]] = True
    may = is_sole | (is_total & ~has_sole[here.indices[at]])
    at, rows, columns = at[may], rows[may], here.indices[at[may]]
    may = np.where(
        is_bounded[rows] | is_bounded[columns], (rows == columns) & (here.data[at] > 0), True
    )
    at, rows, columns = at[may], rows[may], columns[may]
    # A row takes one of its least used variables, and a variable one of its shortest rows.
    uses = np.bincount(here.indices, minlength=size)
    may = _near_least(rows, uses[columns], size) & _near_least(columns, lengths[rows], size)
    at, rows, columns = at[may], rows[may], columns[may]
    graph = csr_array((np.ones(len(at), bool), (rows.astype(columns.dtype), columns)), here.shape)
    matched = csgraph.maximum_bipartite_matching(graph, perm_type="column")[rows] == columns
    at, rows, columns = at[matched], rows[matched], columns[matched]

    reads = csr_array(here[rows][:, columns])  # which definitions each one reads, itself too
    reads.data[:] = 1
    costs = np.where(counts[rows] == 1, uses[columns], 2 * size)  # a total is cut first
    waiting, links = _without_circles(reads, costs), list[Definitions]()
    while len(links) < _LONGEST_CHAIN and (ready := waiting & (reads @ waiting == 1)).any():
        links.append(Definitions(rows[ready], columns[ready], here.data[at[ready]]))
        waiting &= ~ready
    return links


def _without_circles(reads: csr_array, uses: np.ndarray) -> Mask:
    """The last cut takes all that still go round."""
    from scipy.sparse import csgraph

    kept, circling = np.ones(len(uses), bool), np.arange(len(uses))
    for cuts_left in reversed(range(_CUTS)):
        circles = csgraph.connected_components(reads, connection="strong")[1]
        most = np.zeros(len(circles), uses.dtype)
        np.maximum.at(most, circles, uses[circling])
        is_circling = np.bincount(circles)[circles] > 1
        is_cut = is_circling & (uses[circling] >= 0.75 * most[circles] * bool(cuts_left))
        kept[circling[is_cut]] = False
        if not len(rest := np.flatnonzero(is_circling & ~is_cut)):
            break
        circling, reads = circling[rest], reads[rest][:, rest]
    return kept


def _near_least(groups: np.ndarray, costs: np.ndarray, size: int) -> Mask:
    least = np.full(size, costs.max(initial=0))
    np.minimum.at(least, groups, costs)
    return np.asarray(costs <= 2 * least[groups] + 2)
