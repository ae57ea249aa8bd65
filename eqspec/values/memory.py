"""How much memory this process can still have, and how it should ask for it."""

import contextlib
import sys
from pathlib import Path

_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # as glibc numbers them


def bytes_left() -> int:
    """At the most: other programs are taken to give way."""
    import psutil  # only large models come here

    process = psutil.Process()
    used = process.memory_info()
    total = psutil.virtual_memory().total
    with contextlib.suppress(OSError, ValueError):
        total = min(total, int(_CONTAINER_LIMIT.read_text(encoding="ascii")))
    left = total + psutil.swap_memory().free - used.rss
    if sys.platform == "linux":
        limit = process.rlimit(psutil.RLIMIT_AS)[0]
        left = left if limit == psutil.RLIM_INFINITY else min(left, limit - used.vms)
    return int(max(left, 0))


def keep_freed_memory() -> None:
    """glibc hands large arrays back at once. Getting them anew takes a fifth of a large run."""
    if sys.platform == "linux":
        import ctypes

        with contextlib.suppress(AttributeError):  # another C library
            tune = ctypes.CDLL(None).mallopt
            tune(_MMAP_THRESHOLD, 20 << 20)
            tune(_TRIM_THRESHOLD, 512 << 20)
