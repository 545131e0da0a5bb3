"""Tables as people save them: CSV in all its dialects, and Excel workbooks.

Columns are found here by their usual names, and typed numbers are parsed.
"""
