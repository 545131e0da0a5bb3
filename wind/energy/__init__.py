"""Turbines and their annual energy production (AEP).

Power curves, wake models and exceedance levels such as P90 belong here.
"""
