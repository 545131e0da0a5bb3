"""Keeping users' text as text inside XML."""

import re
from html import escape

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(value: object) -> str:
    """Without the control characters that XML cannot hold."""
    return _NOT_XML.sub("", str(value))


def as_text(value: object) -> str:
    """Printable, and escaped."""
    return escape(printable(value))
