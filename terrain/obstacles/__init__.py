"""Shelter behind buildings, shelterbelts and trees.

The wake tables of Wegley et al. (1980) are laid over the grid for each direction.
"""
