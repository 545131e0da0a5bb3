"""Figures for the docs: `python -m benchmarks.validation` and `python -m benchmarks.speed`."""
