"""The site atlas: a QGIS print layout with one page for each shortlisted site.

It is made of ordinary layout items, so the user can edit it.
"""
