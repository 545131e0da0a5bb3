"""The colours of maps and pages.

Symbols also differ in shape or lightness, so that maps can be printed in grey.
"""

INK = "#1c2630"
MUTED = "#56626d"
WIND = "#1f6f9f"
POWER = "#c8551b"
SEA = "#d5e6f0"
COAST = "#5d8299"
SITE = "#b8321a"
MAST = "#ffd23f"
ELIGIBLE = "#2e9e6b"
EXCLUDED = "#6b5b7b"
WAKE = "#7b5ea7"
ROAD = "#5a5048"
GRID = "#1747a6"
CONTOUR = "#94693c"
PARCEL = "#8a8f94"
NO_ELEVATION = "#ececec"
NOT_SCREENED = "#c4c9ce"
UNMAPPED = "#b36b00"
