"""Save PyWake's noise levels and pvlib's sun, which `validation/impacts.py` compares with ours.

    python -m benchmarks.peers.pywake_pvlib FILE.npz

Run it with a Python that has both. It does not need Windward.
"""

import sys

import numpy as np
import pandas as pd

from ..speed.impacts import peer_levels_db

AIRS = ((0, 10), (0.5, 10), (1, 25))
"""The ground factors and temperatures of the noise cases."""
PLACES = ((-158.0, 21.5), (14.4, 35.9), (178.0, -18.0), (-8.0, 53.0))
EVERY = 97
"""The sun is compared in one of this many minutes."""


def main(path: str) -> None:
    from pvlib.solarposition import get_solarposition

    suns = []
    for longitude, latitude in PLACES:
        minutes = np.arange(0.5, 365 * 1440, EVERY) - 60 * round(longitude / 15)
        times = pd.Timestamp("2025-01-01", tz="UTC") + pd.to_timedelta(minutes, "min")
        suns.append(get_solarposition(times, latitude, longitude)[["azimuth", "elevation"]].T)
    np.savez(path, noise=[peer_levels_db(*air) for air in AIRS], sun=suns)


if __name__ == "__main__":
    main(sys.argv[1])
