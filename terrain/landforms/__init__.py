"""Detection of the landforms of Wegley et al. (1980), chapter 4.

Each form has one module, and `classify` lays them over one another.
"""
