"""The documents made from a screening's results: maps, the HTML report and the field pack."""
