"""How a wind record would be read, saved as JSON for the plugin's preview."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, collect_warnings
from ...layers.records.records import Calendar, Record
from ...layers.records.sheet import AmbiguityError, Choice
from ..settings.project_file import validated
from ..settings.records import MeasureSettings
from .cleaning import read_located

_SHOWN_ROWS = 6


def write_preview(record: Path, out: Path, overrides: Sequence[str]) -> Path:
    """Save `preview.json` in the folder `out`, and return its path.

    A record that cannot be read is no error here: the preview then holds the reason and, where
    a key would settle it, that key's candidates.
    """
    preview: dict[str, Any] = {"read": [], "rows": [], "problem": None}
    with collect_warnings() as warnings:
        try:
            table = {"record": str(record)}
            settings = validated(MeasureSettings, table, overrides, "preview", Path.cwd())
            preview |= _readings(read_located(settings.record, settings))
        except InputError as error:
            preview["problem"] = str(error).replace(str(Path(record).absolute()), Path(record).name)
            if isinstance(error, AmbiguityError) and error.key:
                what = error.key.replace("_", " ").capitalize()
                doubt = Choice(
                    what, "", "the file leaves this open", error.key, error.candidates[:200]
                )
                preview["read"] = [asdict(doubt)]
    path = Path(out, "preview.json")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(preview | {"warnings": warnings}), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path} cannot be saved ({error}). Choose another folder.") from error
    return path


def _readings(record: Record) -> dict[str, Any]:
    """Return the account, the mean speed, and the first rows as time, speed and direction."""
    speed_ms, direction_deg = record.speed_ms, record.direction_deg
    known = np.flatnonzero(np.isfinite(speed_ms))
    dated = record.calendar is not Calendar.NONE
    rows = [
        [
            f"{record.data.index[row]:%Y-%m-%d %H:%M}" if dated else "",
            f"{speed_ms[row]:.2f}",
            f"{direction_deg[row]:.0f}".replace("nan", ""),
        ]
        for row in known[:_SHOWN_ROWS]
    ]
    return {
        "read": [asdict(choice) for choice in record.account],
        "rows": rows,
        "readings": len(known),
        "mean_ms": float(speed_ms[known].mean()) if len(known) else None,
    }
