"""Runs many tasks that share one compiled program, in local processes or on a Dask cluster.

What they share travels as bytes, once to each worker, so workers need no shared disk. Each works on
one thread, so a result does not depend on which worker found it, or on how many there are.
"""

import concurrent.futures
import contextlib
import functools
import gc
import io
import itertools
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from typing import Any, TypeVar

import cloudpickle  # type: ignore[import-untyped]

from eqspec_compiler.errors import ModelError
from eqspec_compiler.symbols import UNIVERSE, Symbol

from ..session.deferred_imports import defer_unused_numpy
from ..values.memory import keep_freed_memory
from ..version import __version__

_Shared = TypeVar("_Shared")
_Key = TypeVar("_Key")
_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_THREAD_SETTINGS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_MOST_WORKERS = 61  # that Windows can wait for
_packed = b""


def run_tasks(
    work: Callable[[_Shared, _Task], _Result],
    shared: _Shared,
    tasks: Mapping[_Key, _Task],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    advice: str = "",
    meanwhile: Callable[[], object] = object,
) -> Generator[tuple[_Key, _Result], None, None]:
    """Gives `work(shared, task)` with each task's key, as they finish, until it is closed.

    A worker unpacks `shared` once, so it may cache what is the same for every task. A compiled job
    in it should be `portable`. `advice` ends the error that is raised if a worker is lost.
    `meanwhile` is called while local workers start.
    """
    content = io.BytesIO()
    _Packer(content).dump((work, shared))
    if scheduler:
        yield from _on_cluster(content.getvalue(), tasks, scheduler, advice)
    elif tasks:
        count = min(workers or cores(), len(tasks), _MOST_WORKERS)
        yield from _locally(content.getvalue(), tasks, count, advice, meanwhile)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def persistent_id(self, obj: object) -> str | None:
        return "universe" if obj is UNIVERSE else None  # it is known by its identity


class _Unpacker(pickle.Unpickler):
    def persistent_load(self, pid: str) -> Symbol:
        return UNIVERSE


@functools.lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> tuple[Callable[[Any, Any], Any], Any]:
    from ..session.job import (
        allow_deep_nesting,  # not before: the parent waits for a worker's start
    )

    allow_deep_nesting()
    work, shared = _Unpacker(io.BytesIO(packed)).load()
    return work, shared


def _run(packed: bytes, version: str, key: Any, task: Any) -> tuple[Any, Any]:
    if version != __version__:
        raise RuntimeError(f"a worker has eqspec {__version__}, and this is {version}")
    work, shared = _unpacked(packed)
    return key, work(shared, task)


def _start_worker(packed: bytes) -> None:
    global _packed
    _packed = packed
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to deal with
    gc.set_threshold(200_000, 20, 100)  # a run makes many objects, and little garbage
    keep_freed_memory()
    defer_unused_numpy()
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _run_here(key: Any, task: Any) -> tuple[Any, Any]:
    result = _run(_packed, __version__, key, task)
    gc.collect()  # a finished run is one large cycle, and dozens of them would pile up
    _freeze_once()
    return result


@functools.cache
def _freeze_once() -> None:
    """The modules and the program need not be searched for garbage again."""
    gc.freeze()


@contextlib.contextmanager
def _one_thread_each() -> Iterator[None]:
    """Workers would fight over the cores, and rounding may depend on the number of threads."""
    before = {name: os.environ.get(name) for name in _THREAD_SETTINGS}
    os.environ.update(dict.fromkeys(before, "1"))
    try:
        yield
    finally:
        for name, value in before.items():
            os.environ.pop(name)
            os.environ.update({} if value is None else {name: value})


@contextlib.contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A process that starts here is deaf to it from the first, and we hear it afterwards."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    _deafen(True)
    try:
        yield
    finally:
        _deafen(False)
        signal.signal(signal.SIGINT, handler)
    if pressed:
        signal.raise_signal(signal.SIGINT)


def _deafen(is_deaf: bool) -> None:
    """In the one way that a child inherits."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, is_deaf)
    else:
        signal.pthread_sigmask(signal.SIG_BLOCK if is_deaf else signal.SIG_UNBLOCK, {signal.SIGINT})


def _locally(
    packed: bytes,
    tasks: Mapping[Any, Any],
    workers: int,
    advice: str,
    meanwhile: Callable[[], object],
) -> Iterator[tuple[Any, Any]]:
    context, others = multiprocessing.get_context("spawn"), multiprocessing.active_children()
    waiting = iter(tasks.items())
    running: set[concurrent.futures.Future[tuple[Any, Any]]] = set()
    with (
        _one_thread_each(),
        concurrent.futures.ProcessPoolExecutor(workers, context, _start_worker, (packed,)) as pool,
    ):
        try:
            for turn in itertools.count():
                for task in itertools.islice(waiting, 4 * workers - len(running)):
                    with _ctrl_c_held():  # this may start a worker
                        running.add(pool.submit(_run_here, *task))
                if not running:
                    return
                if not turn:
                    meanwhile()
                done, running = concurrent.futures.wait(running, return_when="FIRST_COMPLETED")
                yield from (future.result() for future in done)
        except concurrent.futures.BrokenExecutor:
            raise ModelError(
                "a worker process was killed, perhaps for lack of memory", None, advice
            ) from None
        finally:
            for process in set(multiprocessing.active_children()) - set(others):
                process.terminate()


def _on_cluster(
    packed: bytes, tasks: Mapping[Any, Any], address: str, advice: str
) -> Iterator[tuple[Any, Any]]:
    try:
        import distributed
    except ImportError:
        raise ModelError(
            "--scheduler needs Dask",
            None,
            'Install eqspec again with its cluster extra: pip install ".[cluster]" in its folder.',
        ) from None
    try:
        client: Any = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise ModelError(f"cannot reach a Dask scheduler at {address}", None, str(error)) from None
    with client:
        # A task and not scattered data, so that the scheduler can replace it if a worker dies.
        shared = client.submit(bytes, packed, pure=False)
        futures = (
            client.submit(_run, shared, __version__, *task, pure=False) for task in tasks.items()
        )
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
        except Exception as error:  # whatever a worker or the network raised
            raise ModelError(
                f"the cluster could not do a run: {error}",
                None,
                "Each worker needs this version of eqspec.",
                advice,
            ) from None
