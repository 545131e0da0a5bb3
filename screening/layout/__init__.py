"""Micrositing: turbine spacing, the grouping of turbines into sites, and layout search.

The result is the position of each turbine and the boundary of each site.
"""
