"""Field evidence: masts, stations, surveys, salt readings and field notes.

It is read here, compared with the wind map, and used to correct that map.
"""
