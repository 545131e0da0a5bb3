"""How a wind record would be read, saved as JSON for the plugin's preview."""

from collections.abc import Sequence
from pathlib import Path


def write_preview(record: Path, out: Path, overrides: Sequence[str]) -> Path:
    """Save `preview.json` in the folder `out`, and return its path."""
    raise NotImplementedError
