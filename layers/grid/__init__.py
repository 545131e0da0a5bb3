"""The working grid and coordinate reference systems.

Every raster of a job lies on one grid of square cells in true metres.
"""
