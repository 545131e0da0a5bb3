"""What the text around a table says of each column: legends, and loggers' blocks of channels."""

import re
from collections.abc import Iterable

import numpy as np

from ....wind.records.sensors import Quantity
from ...tables.columns import parse_number
from ..vocabulary import unit_named


def legends_in(text: str, names: Iterable[str]) -> tuple[dict[str, str], list[str]]:
    """Return what the text says of each column, and the lines that say it."""
    lines = [line for line in text.split("\n") if line.strip()][:1000]
    lines = [line.removeprefix("long_name,") for line in lines]  # as BADC-CSV starts its legends
    entries = [(line, line[:400].lstrip('#*/"- \t').lower()) for line in lines]
    channels = _channel_blocks(text)
    legends, used = {}, []
    for name in list(names)[:500]:
        sensor = re.sub(r"(?i)[ _]?(avg|sd|std|max|min)$", "", name)
        for key in dict.fromkeys((name.lower(), sensor.lower())):
            for line, entry in entries:
                if key and name not in legends and entry.startswith(key):
                    rest = line[:400].lstrip('#*/"- \t')[len(key) :]
                    if found := re.match(
                        r"\"?(?:[ \t]*[:=,;\t]|[ ]+-|  | (?=[(\[]))\W*?([\w(\[].*)", rest
                    ):
                        legends[name] = found[1].strip(' ",;\t')
                        used.append(line)
        channel = re.fullmatch(r"(?i)ch ?(\d{1,3})", sensor)
        if channel and name not in legends and int(channel[1]) in channels:
            legends[name] = channels[int(channel[1])].get("legend", "")
    return legends, used


def boom_bearings(text: str, names: Iterable[str]) -> dict[str, float]:
    """Return the bearings that a logger's header gives for the channels of its anemometers."""
    channels, booms = _channel_blocks(text), {}
    for name in names:
        if channel := re.match(r"(?i)ch(\d{1,3})_anem", name):
            bearing = parse_number(channels.get(int(channel[1]), {}).get("bearing", ""))
            if np.isfinite(bearing):
                booms[name] = bearing
    return booms


def _channel_blocks(text: str) -> dict[int, dict[str, str]]:
    """Return the `key value` lines under each `Channel 1` of a header, as NRG's loggers write."""
    parts = re.split(r"(?im)^\W?channel ?#?[:\t,; ]*(\d{1,3})\W*$", text)
    blocks = {}
    for number, block in zip(parts[1::2], parts[2::2], strict=True):
        pairs = re.findall(r"(?m)^(\w[\w ]{0,30}?) ?[:=\t,;]+ *(.*?)[\t,; ]*$", block[:2000])
        keys = {key.lower(): value for key, value in reversed(pairs)}
        unit, height = keys.get("units", ""), keys.get("height", "")
        order = (Quantity.SPEED, Quantity.TEMPERATURE, Quantity.PRESSURE, Quantity.DIRECTION)
        if quantity := next((q for q in order if unit_named(q, unit)), None):
            height += " m" if np.isfinite(parse_number(height)) else ""
            keys["legend"] = f"{quantity} at {height} ({unit})"
        blocks[int(number)] = keys
    return blocks
