"""The field pack that `windward survey` writes.

It holds the PDF dossier, the files for GPS devices and the QField project.
"""
