"""The QGIS side. It starts the engine as a separate process and never imports it."""
