"""Size limits, each far above real use. Past them, input is refused before memory is spent."""

MAX_FILE_BYTES = 2**30
MAX_ROWS = {"nodes": 1_000_000, "arcs": 5_000_000, "commodities": 5_000_000, "paths": 10_000_000}
MAX_ROWS |= {"routes": MAX_ROWS["commodities"], "loads": MAX_ROWS["arcs"]}
MAX_HISTORY = 20_000_000
"""Rows of shipments that `--period` adds up."""
MAX_LEGS = 1_000
MAX_MAGNITUDE = 1e15
"""The largest cost, length, volume or unit limit. A double still holds its whole part exactly."""
MAX_DECIMALS = 15
"""Decimal places of a demand or capacity."""
