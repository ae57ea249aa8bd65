"""Units in which every variable and every row is about 1.

A row's size is that of its largest term, |J_ij x_j|, or of F_i itself. A variable's unit is the
least change in it that moves one of its rows by that row's size. That gives a unit even to a
variable that starts at 0: a closed route takes the unit of the markets it joins. Rows whose terms
are all 0 take their size from those units in turn. Factors are powers of 2, so they round nothing.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from .matrices import bands, magnitudes, row_maxima, with_entries
from .problem import Vector

# From x, F and J to the units of the variables and of the rows.
Scaling: TypeAlias = Callable[[Vector, Vector, csr_array], tuple[Vector, Vector]]

_ROUNDS = 4
_EXTREME = 200  # powers of 2


def natural_units(x: Vector, f: Vector, jacobian: csr_array) -> tuple[Vector, Vector]:
    slopes, parts = magnitudes(jacobian).data, bands(jacobian)

    def largest_terms(levels: Vector) -> Vector:
        return np.concatenate(
            [row_maxima(band, levels.take(band.indices) * slopes[band.entries]) for band in parts]
        )

    sizes = np.maximum(largest_terms(np.abs(x)), np.abs(f))
    units = np.zeros(len(x))
    for _ in range(_ROUNDS):
        effects, divisors = np.zeros(len(x)), np.where(sizes > 0, sizes, np.inf)
        for band in parts:
            np.maximum.at(effects, band.indices, slopes[band.entries] / band.by_entry(divisors))
        units = np.where((units == 0) & (effects > 0), 1 / effects, units)
        if units.all():
            break
        sizes = np.where(sizes > 0, sizes, largest_terms(units))
    units = np.where(units > 0, units, np.maximum(np.abs(x), 1))
    # A variable that barely matters here (a flat stretch of F) must not get a vast unit.
    units = np.where(x != 0, np.minimum(units, 1e3 * np.maximum(np.abs(x), 1)), units)
    sizes = largest_terms(units)
    sizes = np.where(sizes > 0, sizes, np.where(f != 0, np.abs(f), 1))
    return _power_of_two(units), _power_of_two(sizes)


def symmetric_units(x: Vector, f: Vector, jacobian: csr_array) -> tuple[Vector, Vector]:
    """For a symmetric J with a positive diagonal, as on a grid, which stays so in these units.

    The products of variables and rows then share one unit, as an interior point method assumes.
    """
    roots = np.sqrt(jacobian.diagonal())
    common = np.maximum(np.abs(x) * roots, np.abs(f) / roots).mean() or 1.0
    units = _power_of_two(common / roots)
    return units, _power_of_two(np.array(common)) ** 2 / units


def own_units(x: Vector, f: Vector, jacobian: csr_array) -> tuple[Vector, Vector]:
    return np.ones(len(x)), np.ones(len(x))


def scaled(jacobian: csr_array, units: Vector, sizes: Vector) -> csr_array:
    slopes, inverses = np.empty(len(jacobian.data)), 1 / sizes
    for band in bands(jacobian):
        own = np.multiply(
            band.by_entry(inverses), jacobian.data[band.entries], out=slopes[band.entries]
        )
        own *= units.take(band.indices)
    return with_entries(jacobian, slopes)


def _power_of_two(values: Vector) -> Vector:
    return np.asarray(
        np.exp2(np.minimum(np.maximum(np.rint(np.log2(values)), -_EXTREME), _EXTREME))
    )
