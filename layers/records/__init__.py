"""Wind time series from loggers, weather stations, buoys and reanalyses.

Every reader returns speeds in m/s and directions in degrees from true north.
"""
