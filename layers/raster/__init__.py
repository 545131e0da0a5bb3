"""Input rasters: elevation models, land cover and wind atlases.

They are read by window and resampled onto the working grid.
"""
