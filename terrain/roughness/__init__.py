"""Surface roughness: the roughness length and displacement height of land cover.

The fetch upwind of each cell is also traced here.
"""
