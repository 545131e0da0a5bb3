"""The `[[evidence]]` tables."""

from .base import Settings


class EvidenceSettings(Settings):
    """Something measured or seen in the field."""
