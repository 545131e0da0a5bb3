"""What every map, page and PDF shares: figures, words, colours and the hillshade.

It is all derived from saved results, so that the documents agree.
"""
