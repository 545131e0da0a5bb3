"""The wind resource: the wind inputs, the wind map at hub height and its uncertainty.

The turbine and its annual energy production (AEP) on that map also belong here.
"""
