"""The wind trade's own file formats, other than time series.

These are WAsP's climates and resource grids, frequency tables and power curves.
"""
