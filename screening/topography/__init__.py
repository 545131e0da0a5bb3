"""The stages that describe the ground: elevation, landforms, land cover and obstacles.

They apply the arrays of `windward.terrain` to one project.
"""
