"""Shelter behind buildings, shelterbelts and trees.

The wake tables of the PNL siting handbook are laid over the grid for each direction.
"""
