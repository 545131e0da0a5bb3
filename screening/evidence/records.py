"""Evidence that comes as one record: a mast, a short survey, or a fast series of gusts."""

import numpy as np
import pandas as pd

from ...errors import InputError, warn
from ...layers.records.records import Record, read_record
from ...wind.records.fatigue import BLOCK_S, ENOUGH_BLOCKS, LONGEST_STEP_S, block_damages, spikes
from ...wind.records.mast_statistics import turbulence_at_15
from ...wind.records.mcp import LongTerm, correct_kite, duration
from ...wind.records.steps import DAY, HOUR, YEAR, usual_step
from ..measurement.cleaning import clean_record
from ..measurement.reference import long_term_of
from ..measurement.statistics import level_turbulence, wind_climate
from ..settings.evidence import EvidenceSettings

INSTRUMENT_PCT = {"station": 3.0, "mast": 2.0, "survey": 4.0, "kite": 8.0}
"""Our allowance for calibration and mounting, as one standard deviation."""
LEAST_MEAN_MS = 0.5
_LEAST_GUSTY_MS = 4.0


def mast_place(settings: EvidenceSettings) -> dict[str, object]:
    """Return the long-term mean of a mast or a survey, with its uncertainty."""
    cleaned = clean_record(settings.path, settings)
    place = _place(cleaned.record, cleaned.height_m, settings)
    speed_ms = correct_kite(cleaned.speed_ms) if settings.kind == "kite" else cleaned.speed_ms
    if not speed_ms.mean() >= LEAST_MEAN_MS:
        raise InputError(
            f"{settings.path} holds no wind that passes the checks. See why with `windward "
            "measure`, or take its [[evidence]] table out."
        )
    long_term = long_term_of(speed_ms, cleaned.record, settings)
    covered = duration(speed_ms)
    if settings.reference is None and covered < 0.8 * YEAR:
        warn(
            f"{settings.path.name} covers {_span(covered)}, so its mean is uncertain by "
            f"{long_term.uncertainty_pct:.0f} %. Set `reference` to a long record that overlaps it."
        )
    climate = wind_climate(cleaned) if covered >= YEAR / 4 else None
    instrument_pct = INSTRUMENT_PCT[str(settings.kind)]
    return place | {
        "speed_ms": long_term.mean_ms,
        "uncertainty_pct": float(np.hypot(long_term.uncertainty_pct, instrument_pct)),
        "direction_deg": climate.direction_deg if climate else np.nan,
        "turbulence_pct": 100 * turbulence_at_15(level_turbulence(cleaned)),
        "reading": f"{speed_ms.mean():.2f} m/s over {_span(covered)}"
        + (" after the kite correction" if settings.kind == "kite" else "")
        + _correction(long_term),
    }


def gust_place(settings: EvidenceSettings) -> tuple[dict[str, object], pd.Series]:
    """Return where a fast series was taken, and its speeds by the second from its start."""
    record = read_record(settings.path, settings, settings.height_m, settings.metadata)
    times = record.data.index
    speed_ms = pd.Series(record.speed_ms, (times - times[0]).total_seconds())
    step = usual_step(times)
    step_s, covered = step.total_seconds(), int(speed_ms.count()) * step
    if step_s > LONGEST_STEP_S or covered.total_seconds() < BLOCK_S or not speed_ms.std() > 0:
        raise InputError(
            f"{settings.path} is too slow, short or still to count gusts in. It needs a time for "
            f"each reading, one every {LONGEST_STEP_S} s or faster, for ten minutes or more."
        )
    if (spiked := spikes(speed_ms)).any():
        speed_ms = speed_ms.mask(spiked)
        warn(
            f"{settings.path.name}: lone spikes were taken for faults, not gusts: {spiked.sum():,}."
        )
    damages = block_damages(speed_ms, step_s)
    _warn_of_poor_gusts(settings.path.name, speed_ms.mean(), len(damages))
    reading = f"{speed_ms.mean():.1f} m/s over {_span(covered)}, every {step_s:g} s"
    if len(damages) > 1 and damages.any():
        reading += f"; its damage is known to ± {100 * damages.sem() / damages.mean():.0f} %"
    std_ms = speed_ms.groupby(speed_ms.index // BLOCK_S).std().mean()
    found = {"turbulence_pct": 100 * std_ms / speed_ms.mean(), "reading": reading}
    return _place(record, record.height_m, settings) | found, speed_ms


def _warn_of_poor_gusts(name: str, mean_ms: float, blocks: int) -> None:
    if mean_ms < _LEAST_GUSTY_MS:
        warn(
            f"{name} was taken in {mean_ms:.1f} m/s. Light wind is gustier than the wind that "
            f"wears a turbine: measure again in {_LEAST_GUSTY_MS:g} m/s or more."
        )
    if blocks < ENOUGH_BLOCKS:
        warn(
            f"{name} is short. A few gusts do most of the damage, so its fatigue factor is rough: "
            f"log {ENOUGH_BLOCKS * BLOCK_S // 60} minutes or more."
        )


def _place(record: Record, height_m: float | None, settings: EvidenceSettings) -> dict[str, object]:
    lonlat = settings.location or record.station.lonlat
    if lonlat is None or height_m is None:
        key = "`location = [longitude, latitude]`" if lonlat is None else "`height_m`"
        raise InputError(
            f"{settings.path} does not say {'where' if lonlat is None else 'how high'} it was "
            f"measured. Set {key} in its [[evidence]] table."
        )
    return {"lon": lonlat[0], "lat": lonlat[1], "height_m": height_m}


def _correction(long_term: LongTerm) -> str:
    if long_term.method is None:
        return "; not corrected to the long term"
    return f"; corrected by the {long_term.method} method (r = {long_term.correlation:.2f})"


def _span(time: pd.Timedelta) -> str:
    if time >= 3 * DAY:
        return f"{time / DAY:,.0f} days"
    return f"{time / HOUR:.0f} hours" if time >= 2 * HOUR else f"{60 * time / HOUR:.0f} minutes"
