"""Input features: vector layers, KML files and tables with coordinates.

They are repaired and reprojected onto the working grid.
"""
