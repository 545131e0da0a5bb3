"""`windward init`: recognise the files that a planner has downloaded.

The result is a commented project file that explains each guess.
"""
