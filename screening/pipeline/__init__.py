"""The machinery that runs stages: progress, the cache, the summary and the results.

Nothing here models wind or terrain.
"""
