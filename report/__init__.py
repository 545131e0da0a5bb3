"""Maps, the report and the field pack."""
