"""The engine as a separate process: setting it up, checking it and running its commands.

QGIS never imports the engine.
"""
