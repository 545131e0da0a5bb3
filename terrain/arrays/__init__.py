"""Numerical tools on grids: tiles, threads, resampling, distances, lines, paths and roses.

Nothing here encodes a rule of wind siting.
"""
