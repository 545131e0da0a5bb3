"""Printed maps and drawings, made with matplotlib on a sheet measured in millimetres.

They are the island map, site maps, terrain sections and mast sheets.
"""
