"""What a turbine's neighbours hear and where the sun stands, as numbers without a map.

The paths of sound and light over the ground are in `terrain.impacts`.
"""
