"""SciPy names every part of NumPy as it starts, and so imports some that we never use."""

import importlib.util
import sys

_UNUSED = ("f2py", "polynomial", "testing")  # a tenth of a short run's imports


def defer_unused_numpy() -> None:
    """Each is still imported if anything looks inside it."""
    import numpy

    for part in _UNUSED:
        spec = None if part in vars(numpy) else importlib.util.find_spec(f"numpy.{part}")
        if spec and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, part, module)
