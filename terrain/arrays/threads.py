"""Share work among threads. Compiled kernels, NumPy, GEOS and GDAL all release the GIL.

numba's own `parallel=True` takes several times as long to compile, and on some systems aborts when
two threads use it at once. No result depends on the number of threads.
"""

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from contextvars import Context, copy_context
from itertools import pairwise
from typing import Any, TypeVar

import numba

T = TypeVar("T")

THREADS: int = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
_PARTS_PER_THREAD = 8


@contextmanager
def in_background(threads: int = 1) -> Iterator[ThreadPoolExecutor]:
    """Yield a thread pool whose warnings reach the caller's job.

    Leaving the block cancels any work that has not started.
    """
    # Libraries swap the warning filters, and can leave them changed if two threads do so at once.
    # They get a copy, so the caller's filters come back untouched. Only the main thread makes the
    # copy, because making it is itself such a swap.
    is_main = threading.current_thread() is threading.main_thread()
    with warnings.catch_warnings() if is_main else nullcontext(), _pool(threads) as pool:
        yield pool


@contextmanager
def _pool(threads: int) -> Iterator[ThreadPoolExecutor]:
    pool = ThreadPoolExecutor(threads, initializer=_adopt, initargs=(copy_context(),))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def thread_map(work: Callable[..., T], *columns: Iterable[Any]) -> list[T]:
    """Return `list(map(work, *columns))`, computed on all threads."""
    with in_background(THREADS) as pool:
        return list(pool.map(work, *columns))


def in_threads(kernel: Callable[..., None], count: int, *arguments: Any) -> None:
    """Call a `nogil` kernel as `kernel(first, stop, *arguments)` over all of `range(count)`."""
    parts = min(THREADS * _PARTS_PER_THREAD, max(count, 1))
    limits = [count * n // parts for n in range(parts + 1)]
    thread_map(lambda span: kernel(*span, *arguments), pairwise(limits))


def one_ahead(items: Iterator[T]) -> Iterator[T]:
    """Yield the same items, computing each in another thread while the caller uses the last."""
    with _pool(1) as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item


def _adopt(context: Context) -> None:
    for variable, value in context.items():
        variable.set(value)
