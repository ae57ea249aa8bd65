"""LU factors of diag(a) + diag(b) J: dense where that is quicker, and otherwise sparse."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from ..matrices import with_entries
from ..problem import Vector

SMALL = 1_500
_ALWAYS_DENSE = 120
_MODEST = 10_000
_DENSE_SHARE = 0.02

# A symmetric ordering fills in far less, unless the pivots must leave the diagonal.
# Relaxed supernodes assume another ordering. With this one they can take 100 times as long.
SYMMETRIC = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.01, "relax": 1}
_BARE = {"diag_pivot_thresh": 0.1, "relax": 1, "panel_size": 1}


class Factors(NamedTuple):
    solve: Callable[[Vector], Vector]
    entries: int
    places: np.ndarray | None = None  # of each column in a sparse ordering


def assembled(jacobian: csr_array, a: Vector, b: Vector) -> csr_array:
    slopes = jacobian.data * np.repeat(b, np.diff(jacobian.indptr))
    places = np.arange(len(a) + 1, dtype=np.int32)
    return with_entries(jacobian, slopes) + csr_array((a, places[:-1], places), jacobian.shape)


def is_dense(jacobian: csr_array) -> bool:
    size = len(jacobian.indptr) - 1
    share = _DENSE_SHARE if size <= _MODEST else _DENSE_SHARE * 10
    return size <= _ALWAYS_DENSE or len(jacobian.data) > share * size * size


def factor_whole(
    jacobian: csr_array, a: Vector, b: Vector, *, prefer_diagonal: bool
) -> Factors | None:
    """None if the matrix is singular."""
    from scipy.linalg.lapack import dgetrf, dgetrs  # an LP is spared the import

    size = len(a)
    if is_dense(jacobian):
        matrix = jacobian.toarray()
        matrix *= b[:, None]
        matrix[np.diag_indices(size)] += a
        *factors, is_singular = dgetrf(matrix.T, overwrite_a=True)
        if is_singular:
            return None
        return Factors(lambda r: np.asarray(dgetrs(*factors, r, trans=1)[0]), size * size)
    if size < SMALL:  # too small for panels to pay, or for fill to hurt
        return factor_sparse(assembled(jacobian, a, b), SYMMETRIC | {"panel_size": 1})
    return factor_sparse(
        assembled(jacobian, a, b), SYMMETRIC | {"panel_size": 6} if prefer_diagonal else {}
    )


def factor_sparse(matrix: csr_array | csc_array, options: dict[str, Any] = _BARE) -> Factors | None:
    """The default suits a matrix with a few entries in each row, wherever they are."""
    from scipy.sparse.linalg import splu

    if not np.isfinite(matrix.data).all():
        return None
    try:
        factors = splu(matrix.tocsc(), **options)
    except RuntimeError:
        return None
    return Factors(factors.solve, factors.nnz, factors.perm_c.copy())
