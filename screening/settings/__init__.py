"""The keys of the project file, each declared once, and the loading of that file.

Validation, the reference page and the QGIS forms all come from these models.
"""
