"""Land and exclusions on Oahu, against exact vector overlays."""

from pathlib import Path

from ..cases.islands import screened
from ..rows import Row, Section

EXACT_KM2 = {"settlements": 706.8, "military": 185.8, "parks": 182.3, "highways": 92.4}


def sections(data: Path) -> list[Section]:
    summary = screened(data, "oahu").summary
    taken_km2 = {rule["name"]: rule["km2"] for rule in summary["exclusions"]}
    figures = [("Land", summary["land_km2"], 1550.0)]
    figures += [(f"Excluded: {name}", taken_km2[name], km2) for name, km2 in EXACT_KM2.items()]
    rows = [
        Row(check, f"{km2:,.1f} km²", f"within 1 % of {exact:,g}", abs(km2 / exact - 1) <= 0.01)
        for check, km2, exact in figures
    ]
    method = (
        "Oahu on 30 m cells, against the exact overlay of each buffered layer on the coastline."
    )
    return [Section("Land and exclusions", method, rows)]
