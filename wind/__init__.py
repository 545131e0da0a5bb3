"""Numbers without a map: climates, profiles, turbines, energy and mast statistics."""
