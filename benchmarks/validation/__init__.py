"""One module a topic. Each has `sections(data: Path) -> list[Section]`."""
