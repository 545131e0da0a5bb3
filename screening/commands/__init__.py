"""Whole jobs, such as `screen`, `assess`, `measure` and `batch`.

Each one reads its inputs and then runs a short list of stages from the other packages.
"""
