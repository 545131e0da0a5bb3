"""What a running job carries: its cache, and a callback that reports its progress."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum

from .cache import Cache

Progress = Callable[[str, float], None]
"""A callback that receives the name of the current step and the fraction done, from 0 to 1."""


class Step(Enum):
    """The steps of a job in order, each with the rough fraction of a screening done before it."""

    INPUTS = ("Reading and checking the inputs", 0.0)
    RELIEF = ("Reading the landforms", 0.1)
    SHELTER = ("Casting obstacle wakes", 0.3)
    WIND = ("Mapping the wind", 0.37)
    LAND = ("Applying exclusions", 0.68)
    LAYOUT = ("Laying out sites", 0.72)
    MASTS = ("Placing masts", 0.79)
    RANKING = ("Routing and ranking", 0.82)
    SAVING = ("Saving the results", 0.86)
    REPORT = ("Drawing the map and the report", 0.93)


@dataclass(frozen=True)
class Job:
    """The progress callback and the cache of one run. Neither affects the results."""

    progress: Progress | None = None
    cache: Cache = field(default_factory=Cache.from_environment)

    def begin(self, step: Step) -> None:
        """Report that a step has begun."""
        if self.progress:
            self.progress(*step.value)
