"""Run stages through the cache, and say how far the work has come."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum

from .cache import Cache

Progress = Callable[[str, float], None]
"""Called with what is being done, and the fraction of the job that is behind it."""


class Step(Enum):
    """The steps of a job in order, each with about the fraction of a screening that precedes it."""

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
    """How a job is run, as against what it computes."""

    progress: Progress | None = None
    cache: Cache = field(default_factory=Cache.from_environment)

    def begin(self, step: Step) -> None:
        if self.progress:
            self.progress(*step.value)
