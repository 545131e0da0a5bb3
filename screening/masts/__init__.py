"""Measurement mast plans, after chapter 6 of IRENA (2015).

They say how many masts a site needs, where they stand, and how they are rigged.
"""
