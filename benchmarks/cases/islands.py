"""The real islands, each screened once for all the topics that look at it."""

from functools import cache
from pathlib import Path

import windward


@cache
def screened(data: Path, island: str, *overrides: str) -> windward.Results:
    """Return the results of an island's project, with overrides given as `key=value`."""
    return windward.screen(data / island / "project.toml", overrides=overrides)
