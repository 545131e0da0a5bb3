"""Opening a record's file as a `Sheet`: a table, and what the file states about it.

Known formats are recognised by their signatures. Any other table is read from its own text.
"""
