"""`report.html`, the report of a screening in one file that works offline.

These modules prepare the maps and figures that `report/templates` prints.
"""
