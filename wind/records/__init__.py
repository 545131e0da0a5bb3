"""The analysis of wind time series: quality control, statistics and extremes.

Long-term correction by measure-correlate-predict (MCP) also belongs here.
"""
