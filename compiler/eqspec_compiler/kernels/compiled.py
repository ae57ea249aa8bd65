"""Kernels for templates: from memory, from the disk cache, or from SymPy."""

import functools
import hashlib
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from .. import cache
from ..functions import EVERY_FUNCTION
from .blocks import Group, Template


class Kernel(NamedTuple):
    value: Callable[..., Any]
    slopes: Callable[..., tuple[Any, ...]]  # the value comes first
    only_slopes: Callable[..., tuple[Any, ...]]


class SecondKernel(NamedTuple):
    pairs: tuple[tuple[int, int], ...]  # of leaves, the lower number first
    curvatures: Callable[..., tuple[Any, ...]]


def kernel_of(group: Group) -> Kernel:
    return _kernel(group.template, len(group.varying), len(group.constants))


def second_kernel_of(group: Group) -> SecondKernel:
    names = _compiled("curvature_source", group.template, len(group.varying), len(group.constants))
    return SecondKernel(names["pairs"], names["curvatures"])


@functools.cache
def _generator_version() -> str:
    here = Path(__file__)
    modules = (here, here.with_name("symbolic.py"), here.parent.with_name("functions.py"))
    return hashlib.sha256(b"".join(module.read_bytes() for module in modules)).hexdigest()


def _kernel(template: Template, varying: int, constants: int) -> Kernel:
    names = _compiled("kernel_source", template, varying, constants)
    return Kernel(names["value"], names["slopes"], names["only_slopes"])


@functools.cache
def _compiled(writer: str, template: Template, varying: int, constants: int) -> dict[str, Any]:
    """The names defined by the source that `writer`, a function of symbolic.py, gives."""
    key = f"{_generator_version()} {writer} {template} {varying} {constants}"
    source = cache.fetch(key)
    if source is None:
        from . import symbolic  # SymPy takes half a second to import

        source = getattr(symbolic, writer)(template, varying, constants).encode()
        cache.keep(key, source)
    names: dict[str, Any] = {
        f"f_{name}": function.value for name, function in EVERY_FUNCTION.items()
    }
    names |= {"nan": math.nan, "__builtins__": {}}
    exec(compile(source, "<kernel>", "exec"), names)  # noqa: S102 - only names that we made
    return names
