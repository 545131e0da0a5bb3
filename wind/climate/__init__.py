"""Wind climates: roses, Weibull distributions, vertical profiles and air density.

The uncertainty of a mean speed and its interpolation also belong here.
"""
