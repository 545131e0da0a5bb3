"""Share a kernel's work among threads.

numba's own `parallel=True` does the same, but takes several times as long to compile.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numba

_PARTS_PER_THREAD = 8


def in_threads(kernel: Callable[..., None], count: int, *arguments: Any) -> None:
    """Call a `nogil` kernel as `kernel(first, stop, *arguments)` over all of `range(count)`."""
    threads = numba.config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    parts = threads * _PARTS_PER_THREAD
    limits = [count * n // parts for n in range(parts + 1)]
    with ThreadPoolExecutor(threads) as pool:
        for job in [pool.submit(kernel, *span, *arguments) for span in pairwise(limits)]:
            job.result()
