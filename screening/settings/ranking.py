"""The `[costs]` and `[ranking]` tables."""

from .base import Settings


class CostSettings(Settings):
    """The assumptions behind the cost of energy."""


class RankingSettings(Settings):
    """How sites are put in order."""
