"""The functions of the language: their values in numpy, and their slopes for SymPy.

A value is NaN or infinite where the function is undefined. Slopes are written over a namespace `f`
of these same functions, so that this module need not import SymPy.
"""

import functools
import importlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import dates
from .special_values import is_undf


@dataclass(frozen=True)
class Function:
    value: Callable[..., Any]
    slopes: Callable[..., Sequence[Any]] | None = None  # None: flat wherever it is continuous
    arguments: tuple[int, int] = (1, 1)  # least and most
    rule: str = ""  # where it is defined; empty if everywhere


def _special(name: str) -> Callable[..., Any]:
    return lambda *values: getattr(importlib.import_module("scipy.special"), name)(*values)


def _real_power(base: Any, exponent: Any) -> Any:
    power, is_negative = np.power(np.abs(base), exponent), base < 0
    return np.where(is_negative, np.nan, power) if np.count_nonzero(is_negative) else power


def _whole_power(base: Any, exponent: Any) -> Any:
    whole = np.rint(exponent)
    return np.where(np.abs(exponent - whole) < 1e-12, np.power(base, whole), np.nan)


def _round(value: Any, places: Any = 0.0) -> Any:
    # A power of 10 is exact and its inverse is not, so the one is multiplied and the other divided.
    fine, coarse = (10.0 ** np.maximum(sign * np.trunc(places), 0) for sign in (1, -1))
    scaled = np.abs(value) * fine / coarse
    rounded = np.sign(value) * np.floor(scaled + 0.5) * coarse / fine
    return np.where(scaled < 2.0**52, rounded, value)


def _remainder(x: Any, y: Any) -> Any:
    """As in GAMS it agrees with trunc(x / y). np.fmod would make mod(0.5, 0.1) almost 0.1."""
    times = np.trunc(np.divide(x, y))
    return np.where(times == 0, x, x - times * y)


def _normal_density(x: Any) -> Any:
    return np.exp(-0.5 * x * x) / math.sqrt(2 * math.pi)


def _equal(left: Any, right: Any) -> Any:
    return (left == right) | (np.isnan(left) & np.isnan(right) & (is_undf(left) == is_undf(right)))


def _test(holds: Callable[..., Any], count: int = 2) -> Function:
    return Function(lambda *values: holds(*values) * 1.0, None, (count, count))


def _extreme(pick: Any, beats: str) -> Function:
    # The checker nests longer argument lists in pairs.
    return Function(
        pick, lambda f, a, b: [getattr(f, beats)(a, b), 1 - getattr(f, beats)(a, b)], (1, 10_000)
    )


_POSITIVE = "The argument must be above 0."
_UNIT = "The argument must lie between -1 and 1."
_BOTH_POSITIVE = "Both arguments must be above 0."
_FINITE = "The result is too large to hold."
_ANGLE = "The argument must be finite."
_POLE = "The argument must not be 0 or a negative whole number, nor above 171."

FUNCTIONS: dict[str, Function] = {
    "abs": Function(np.abs, lambda f, x: [2 * f.ge(x, 0) - 1]),
    "sqr": Function(np.square, lambda f, x: [2 * x]),
    "sqrt": Function(
        np.sqrt, lambda f, x: [1 / (2 * f.sqrt(x))], rule="The argument must not be negative."
    ),
    "exp": Function(np.exp, lambda f, x: [f.exp(x)], rule=_FINITE),
    "log": Function(np.log, lambda f, x: [1 / x], rule=_POSITIVE),
    "log2": Function(np.log2, lambda f, x: [1 / (x * f.log(2))], rule=_POSITIVE),
    "log10": Function(np.log10, lambda f, x: [1 / (x * f.log(10))], rule=_POSITIVE),
    "rpower": Function(
        _real_power,
        # Written so that both slopes are finite at x = 0 wherever they exist.
        lambda f, x, a: [a * f.rpower(x, a - 1), f.xlogy(f.rpower(x, a), x)],
        (2, 2),
        "x**y needs x >= 0, and x > 0 if y < 0. For a whole exponent, power(x, n) takes any x.",
    ),
    "power": Function(
        _whole_power,
        lambda f, x, n: [n * f.power(x, n - 1), 0],
        (2, 2),
        "power(x, n) needs a whole number n, and x other than 0 if n < 0.",
    ),
    "signpower": Function(
        lambda x, a: np.sign(x) * np.abs(x) ** a,
        lambda f, x, a: [a * f.rpower(f.abs(x), a - 1), f.xlogy(f.signpower(x, a), f.abs(x))],
        (2, 2),
        "The exponent must be above 0.",
    ),
    "sin": Function(np.sin, lambda f, x: [f.cos(x)], rule=_ANGLE),
    "cos": Function(np.cos, lambda f, x: [-f.sin(x)], rule=_ANGLE),
    "tan": Function(np.tan, lambda f, x: [1 + f.tan(x) ** 2], rule=_ANGLE),
    "arcsin": Function(np.arcsin, lambda f, x: [1 / f.sqrt(1 - x**2)], rule=_UNIT),
    "arccos": Function(np.arccos, lambda f, x: [-1 / f.sqrt(1 - x**2)], rule=_UNIT),
    "arctan": Function(np.arctan, lambda f, x: [1 / (1 + x**2)]),
    "arctan2": Function(
        np.arctan2, lambda f, y, x: [x / (x**2 + y**2), -y / (x**2 + y**2)], (2, 2)
    ),
    "sinh": Function(np.sinh, lambda f, x: [f.cosh(x)], rule=_FINITE),
    "cosh": Function(np.cosh, lambda f, x: [f.sinh(x)], rule=_FINITE),
    "tanh": Function(np.tanh, lambda f, x: [1 - f.tanh(x) ** 2]),
    "sigmoid": Function(
        lambda x: 1 / (1 + np.exp(-x)), lambda f, x: [f.sigmoid(x) * (1 - f.sigmoid(x))]
    ),
    "entropy": Function(
        _special("entr"), lambda f, x: [-f.log(x) - 1], rule="The argument must not be negative."
    ),
    "errorf": Function(_special("ndtr"), lambda f, x: [f.pdfnormal(x)]),
    "icdfnormal": Function(
        _special("ndtri"),
        lambda f, x: [1 / f.pdfnormal(f.icdfnormal(x))],
        rule="The argument must lie between 0 and 1, and be neither.",
    ),
    "pdfnormal": Function(_normal_density, lambda f, x: [-x * f.pdfnormal(x)]),
    "gamma": Function(_special("gamma"), lambda f, x: [f.gamma(x) * f.digamma(x)], rule=_POLE),
    "loggamma": Function(_special("gammaln"), lambda f, x: [f.digamma(x)], rule=_POLE),
    "beta": Function(
        _special("beta"),
        lambda f, x, y: [f.beta(x, y) * (f.digamma(v) - f.digamma(x + y)) for v in (x, y)],
        (2, 2),
        _BOTH_POSITIVE,
    ),
    "logbeta": Function(
        _special("betaln"),
        lambda f, x, y: [f.digamma(v) - f.digamma(x + y) for v in (x, y)],
        (2, 2),
        _BOTH_POSITIVE,
    ),
    "binomial": Function(
        _special("binom"),
        lambda f, n, k: [
            f.binomial(n, k) * (f.digamma(n + 1) - f.digamma(n - k + 1)),
            f.binomial(n, k) * (f.digamma(n - k + 1) - f.digamma(k + 1)),
        ],
        (2, 2),
        "binomial(n, k) needs n > -1.",
    ),
    "fact": Function(
        _special("factorial"),
        lambda f, x: [f.fact(x) * f.digamma(x + 1)],
        rule="The argument must lie between 0 and 170.",
    ),
    "min": _extreme(np.minimum, "le"),
    "max": _extreme(np.maximum, "ge"),
    "mod": Function(
        _remainder, lambda f, x, y: [1, -f.trunc(x / y)], (2, 2), "The divisor must not be 0."
    ),
    "frac": Function(lambda x: x - np.trunc(x), lambda f, x: [1]),
    "round": Function(_round, None, (1, 2)),
    "trunc": Function(np.trunc),
    "floor": Function(np.floor),
    "ceil": Function(np.ceil),
    "sign": Function(np.sign),
    "ifthen": Function(lambda test, a, b: np.where(test != 0, a, b), None, (3, 3)),
}

OF_ONE_VARIABLE: dict[str, Function] = {  # only the first argument has a slope
    "betareg": Function(
        lambda x, a, b: _special("betainc")(a, b, np.clip(x, 0, 1)),
        lambda f, x, a, b: [f.rpower(x, a - 1) * f.rpower(1 - x, b - 1) / f.beta(a, b), 0, 0],
        (3, 3),
        "The second and third arguments must be above 0.",
    ),
    "gammareg": Function(
        lambda x, a: _special("gammainc")(a, x),
        lambda f, x, a: [f.rpower(x, a - 1) * f.exp(-x - f.loggamma(a)), 0],
        (2, 2),
        "gammaReg(x, a) needs x >= 0 and a > 0.",
    ),
}
COMPARISONS: dict[str, Function] = {
    "eq": _test(_equal),
    "ne": _test(lambda a, b: ~_equal(a, b)),
    "lt": _test(np.less),
    "le": _test(np.less_equal),
    "gt": _test(np.greater),
    "ge": _test(np.greater_equal),
}
LOGIC: dict[str, Function] = {
    "not": _test(np.logical_not, 1),
    "or": _test(lambda *values: functools.reduce(np.logical_or, values)),
    "and": _test(lambda *values: functools.reduce(np.logical_and, values)),
    "xor": _test(np.logical_xor),
    "eqv": _test(lambda a, b: ~np.logical_xor(a, b)),
    "imp": _test(lambda a, b: np.logical_or(np.logical_not(a), b)),
}
_FOR_SLOPES = {
    "xlogy": Function(
        lambda x, y: np.where(x == 0, 0.0, x * np.log(y)), lambda f, x, y: [f.log(y), x / y], (2, 2)
    ),
    "digamma": Function(_special("digamma"), lambda f, x: [f.trigamma(x)]),
    "trigamma": Function(functools.partial(_special("polygamma"), 1)),  # never differentiated
}
OF_DATA: dict[str, Function] = {  # these cannot be applied to a variable
    name: Function(value, None, (count, count), "The date is out of range.")
    for name, (value, count) in dates.FUNCTIONS.items()
}
EVERY_FUNCTION = FUNCTIONS | OF_ONE_VARIABLE | OF_DATA | COMPARISONS | LOGIC | _FOR_SLOPES

# The runtime gives these their values, since they depend on more than their arguments.
AS_GAMS_DRAWS = {"uniform": (2, 2), "uniformint": (2, 2), "normal": (2, 2)}
RANDOM = AS_GAMS_DRAWS | {
    "randbinomial": (2, 2), "randlinear": (3, 3), "randtriangle": (3, 3), "execseed": (0, 0),
}  # fmt: skip
HANDLES = ("handlecollect", "handlestatus", "handledelete", "handlesubmit", "readycollect")
DEFAULT_SEED = 3141
CLOCKS = ("timeelapsed", "timeexec", "jnow", "jstart")
