"""Escape users' text, so that it cannot become markup inside XML."""

import re
from html import escape

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(value: object) -> str:
    """Return a value as text, without the control characters that XML cannot hold."""
    return _NOT_XML.sub("", str(value))


def as_text(value: object) -> str:
    """Return a value as printable text, escaped for XML."""
    return escape(printable(value))
