"""What a topic hands to the validation page."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One figure, as text with its unit. One that is only reported has no bar and no verdict."""

    check: str
    result: str
    bar: str = ""
    passed: bool | None = None


@dataclass(frozen=True)
class Section:
    """A heading, a Markdown paragraph on the data and the method, and the figures."""

    title: str
    method: str
    rows: list[Row]
