"""Saved results in QGIS: styled layers, their groups, and the text that explains them.

Everything is read from the files that the engine wrote.
"""
