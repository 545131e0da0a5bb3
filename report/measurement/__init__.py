"""The output of `windward measure`.

It is a report with plots, a summary, the flags and the cleaned series.
"""
