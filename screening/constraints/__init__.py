"""The constraints that decide where a turbine may stand.

Each one excludes land, and the area that it excludes is accounted for.
"""
