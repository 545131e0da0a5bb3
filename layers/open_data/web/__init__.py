"""Fetch files and parts of files over a poor connection, politely and through a cache.

These modules know HTTP and TIFF, but no service. Only `client` opens a connection.
"""
