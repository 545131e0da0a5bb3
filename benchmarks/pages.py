"""What both kinds of benchmark share: finding the data, and writing figures into the docs."""

import argparse
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def command_line(description: str | None, parts: Iterable[str]) -> argparse.ArgumentParser:
    """Make the argument parser, with the options `--data` and `--only`."""
    parser = argparse.ArgumentParser(description=description)
    data = os.environ.get("WINDWARD_DATA", ROOT.parent / "shared" / "data")
    parser.add_argument("--data", type=lambda text: Path(text).resolve(), default=str(data))
    only = "Run these parts alone, and leave the docs as they are."
    parser.add_argument("--only", nargs="+", choices=list(parts), help=only)
    return parser


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Format rows as a Markdown table."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(
        "| " + " | ".join(c.replace("|", "\\|") for c in line) + " |" for line in lines
    )


def verdict(passed: bool | None) -> str:
    """Return the text of the "Met" column, which is empty for a figure with no bar."""
    return "" if passed is None else "yes" if passed else "**no**"


def write_figures(page: str, figures: str) -> None:
    """Replace the text between the two `figures` markers of a docs page."""
    path = ROOT / "docs" / page
    between = re.compile(r"(<!-- figures -->\n).*(<!-- end of figures -->)", re.DOTALL)
    text = between.sub(lambda found: f"{found[1]}{figures}\n{found[2]}", path.read_text("utf-8"))
    path.write_text(text, encoding="utf-8")
