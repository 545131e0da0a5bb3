"""The QGIS styles (QML) of the result layers.

They are saved inside the GeoPackage, so they work without the plugin.
"""
