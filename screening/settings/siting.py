"""The `[layout]` and `[masts]` tables."""

from .base import LayerOrPath, Settings


class LayoutSettings(Settings):
    """How turbines are spaced."""

    existing: LayerOrPath | None = None
    """Turbines already built: new ones keep their distance, and stand in their wakes."""


class MastSettings(Settings):
    """How measurement masts are placed."""

    existing: LayerOrPath | None = None
    """Masts already standing. They count towards the cover."""
