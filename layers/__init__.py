"""Files in and out: rasters, vectors, tables, wind formats and the working grid."""
