"""What turbines do to their surroundings: noise, shadow flicker, visibility and airspace.

Each module follows straight rays, or planes, over the heights of the working grid.
"""
