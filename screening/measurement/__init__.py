"""The analysis of one wind record: cleaning, statistics and long-term correction (MCP).

Both `measure` and the `[[evidence]]` tables use it.
"""
