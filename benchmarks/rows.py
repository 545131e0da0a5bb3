"""The rows and sections that each validation topic returns for docs/validation.md."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """One checked figure, as text with its unit.

    `bar` is the target that it must meet. A figure that is only reported has no `bar`, and `passed`
    is None.
    """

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
