"""Repair and basic measures of a digital elevation model (DEM).

The sea is told from voids here, and slope, curvature and drainage are derived.
"""
