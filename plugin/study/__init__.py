"""A study: the project file that the panel and the Processing forms edit.

Its paths may still stand for layers that are open in QGIS.
"""
