"""The basics of talking to the user: translated text, icons and the message bar.

Long work runs from here in the background, with a progress bar.
"""
