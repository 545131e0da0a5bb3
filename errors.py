"""The one exception and the one kind of warning by which Windward reports a problem to its user.

QGIS imports this module, so it must run on Python 3.9 with the standard library alone.
"""

from __future__ import annotations

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any


class InputError(Exception):
    """A fault that the user can mend. The message says which file, what is wrong and what to do.

    Examples
    --------
    >>> try:
    ...     windward.screen("no-such-folder")
    ... except windward.InputError as error:
    ...     print("does not exist" in str(error))
    True
    """


class WindwardWarning(UserWarning):
    """A doubt about an input or a result that does not stop the work.

    A job's warnings are also listed in its `summary["warnings"]`.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=windward.WindwardWarning):
    ...     results = windward.resource("island/project.toml")
    """


_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def warn(message: str) -> None:
    """Add a message to the running job's warnings or, outside a job, issue a Python warning."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, WindwardWarning, stacklevel=2)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather the messages given to `warn` inside the block, in order and once each."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


class _ThreadPattern:
    """A warning filter's message pattern that matches only in the thread that made it."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        self.thread: int | None = threading.get_ident()

    def match(self, message: str) -> bool:
        return threading.get_ident() == self.thread and bool(re.match(self.pattern, message))


@contextmanager
def ignore_library_warnings(message: str = "") -> Iterator[None]:
    """Ignore the Python warnings that this thread issues in the block and that match `message`.

    Unlike `warnings.catch_warnings`, this is safe in threads and hides no other thread's warnings.
    """
    pattern = _ThreadPattern(message)
    entry = ("ignore", pattern, Warning, None, 0)
    filters: Any = warnings.filters
    filters.insert(0, entry)
    try:
        yield
    finally:
        pattern.thread = None  # Another thread may have copied the list of filters meanwhile.
        holders: list[Any] = [filters, warnings.filters]
        for holder in holders:
            with suppress(ValueError):
                holder.remove(entry)


def raise_together(problems: list[str]) -> None:
    """Raise one error that lists all the problems, if there are any."""
    distinct = list(dict.fromkeys(problems))
    if len(distinct) == 1:
        raise InputError(distinct[0])
    if distinct:
        raise InputError("\n- ".join([f"{len(distinct)} problems with the input:", *distinct]))
