"""Writing results: GeoTIFF, GeoPackage, raster styles and the field forms.

A folder of results is saved whole or not at all.
"""
