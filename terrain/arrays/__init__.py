"""Numerical tools on grids: tiles, threads, resampling, distances, lines and paths.

They carry no rule of wind siting.
"""
