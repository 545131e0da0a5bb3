"""What Windward tells its user when something is wrong: one error and one kind of warning."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(Exception):
    """A fault that the user can mend. The message says which file, what is wrong and what to do."""


class WindwardWarning(UserWarning):
    """A doubt about an input or a result that does not stop the work."""


_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def warn(message: str) -> None:
    """Add to the running job's warnings or, outside a job, issue a Python warning."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, WindwardWarning, stacklevel=2)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather, in order and once each, what `warn` is given inside the block."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def raise_together(problems: list[str]) -> None:
    """Raise one error that lists all the problems, if there are any."""
    distinct = list(dict.fromkeys(problems))
    if len(distinct) == 1:
        raise InputError(distinct[0])
    if distinct:
        raise InputError("\n- ".join([f"{len(distinct)} problems with the input:", *distinct]))
