"""The limits on the size of inputs. Each is checked before the memory is allocated."""

MAX_GRID_CELLS = 100_000_000
"""Cells of the working grid, sea included. Oahu at 30 m has 4.6 million."""

MAX_SPAN_DEG = 18
"""The working grid's longer side, in degrees of a great circle. No flat map is true beyond it."""

MAX_SOURCE_CELLS = 2_000_000_000
"""Cells of an input raster that lie on the working grid."""

MAX_BLOCK_BYTES = 1_000_000_000
"""One compressed block of a raster, unpacked: it cannot be read in parts."""

MAX_TILES = 5_000
"""Files that make up one DEM or one VRT."""

MAX_FEATURES = 5_000_000
"""Features of one layer that lie near the working grid."""

MAX_TEXT_BYTES = 300_000_000
"""A table or other text file, or any `.gz` file, unpacked."""

MAX_TABLE_CELLS = 50_000_000
"""Rows times columns of a table."""

MAX_TABLE_ROWS = 10_000_000
"""Rows of a table: 19 years of readings each minute."""

MAX_TABLE_COLUMNS = 20_000
"""Columns of a table."""

MAX_XML_BYTES = 200_000_000
"""A KML or VRT file or a workbook, unpacked: each is held in memory whole."""

MAX_ARCHIVE_BYTES = 20_000_000_000
"""All members of an archive, unpacked."""

MAX_ARCHIVE_RATIO = 200
"""How many times over a large archive may expand. Map data expands 2 to 50 times."""

MAX_ARCHIVE_MEMBERS = 10_000
"""Files in an archive."""

MAX_NESTING = 3
"""VRT files within VRT files. Archives are opened two deep, and only for shapefiles."""

MAX_XML_ELEMENTS = 3_000_000
"""Elements of a KML or VRT file."""

MAX_XML_DEPTH = 100
"""Elements within elements of an XML file."""


def size_text(size_bytes: float) -> str:
    """Return a size in MB or GB, for a message.

    >>> size_text(300e6), size_text(2e10)
    ('300 MB', '20 GB')
    """
    return f"{size_bytes / 1e9:,.3g} GB" if size_bytes >= 1e9 else f"{size_bytes / 1e6:.3g} MB"
