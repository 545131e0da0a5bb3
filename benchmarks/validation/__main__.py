"""Check Windward against measurements, publications and other tools; write docs/validation.md."""

import sys
import warnings
from importlib import import_module

from windward import WindwardWarning

from ..pages import command_line, table, verdict, write_figures
from ..rows import Section

TOPICS = (
    "land",
    "inputs",
    "terrain",
    "island_wind",
    "wind",
    "energy",
    "siting",
    "impacts",
    "ranking",
    "measurements",
    "field_pack",
)


def markdown(section: Section) -> str:
    """Return a section as Markdown, with columns for targets only if it has any."""
    if not any(row.bar for row in section.rows):
        figures = table(("Check", "Result"), ((row.check, row.result) for row in section.rows))
    else:
        rows = ((row.check, row.result, row.bar, verdict(row.passed)) for row in section.rows)
        figures = table(("Check", "Result", "Bar", "Met"), rows)
    return f"## {section.title}\n\n{section.method}\n\n{figures}\n"


def main() -> None:
    options = command_line(__doc__, TOPICS).parse_args()
    warnings.simplefilter("ignore", WindwardWarning)
    sections = []
    for topic in options.only or TOPICS:
        for section in import_module(f"{__package__}.{topic}").sections(options.data):
            print(markdown(section), flush=True)
            sections.append(section)
    if not options.only:
        write_figures("validation.md", "\n".join(map(markdown, sections)))
    missed = [
        row.check
        for section in sections
        for row in section.rows
        if verdict(row.passed) == verdict(False)
    ]
    sys.exit(f"Not met: {'; '.join(missed)}" if missed else 0)


main()
