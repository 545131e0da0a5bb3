"""Safe opening of files that come from strangers: sizes, archives, XML and GDAL.

No input may run code, reach the network or exhaust the memory.
"""
