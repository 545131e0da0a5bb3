"""The flow model: what orography, an inversion and roughness changes do to the wind.

Each effect has one module, and `model` combines them for each sector.
"""
