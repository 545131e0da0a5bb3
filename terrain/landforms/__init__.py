"""Detection of the landforms in chapter 4 of the PNL siting handbook.

Each form has one module, and `classify` lays them over one another.
"""
