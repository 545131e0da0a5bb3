"""Fill the HTML templates. Every value is escaped, so that users' text cannot become markup."""

import math
import re
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, Undefined
from markupsafe import Markup

MISSING = "–"


def number(value: Any, digits: int = 0) -> str:
    """Format a number with commas between thousands, or as a dash if it is missing."""
    if not known(value):
        return MISSING
    return f"{round(value, digits) + 0:,.{digits}f}".replace("-", "−")


def known(value: Any) -> bool:
    """Return whether a value is a finite number."""
    try:
        return not isinstance(value, Undefined) and math.isfinite(value)
    except TypeError:
        return False


def plural(count: int, noun: str) -> str:
    """Format a count with its noun, such as `1 site` or `2 sites`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def with_code(text: str) -> Markup:
    """Escape a message for HTML, and set the parts between backquotes as code."""
    parts = re.split("`([^`]+)`", text)
    return Markup("").join(
        Markup("<code>{}</code>").format(part) if n % 2 else part for n, part in enumerate(parts)
    )


def render_page(template: str, **values: Any) -> str:
    """Fill one of `report/templates`. A page extends `base.html.j2` and is given a `title`."""
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__name__.rsplit(".", 2)[0]),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, plural=plural, with_code=with_code)
    environment.tests.update(ends_with=str.endswith, known=known)
    return environment
