"""Sizes past which input is refused. Each is far above real use; docs/formats.md lists them."""

CONTROL_FILE_BYTES = 5_000_000
LINE_BYTES = 1_000_000
COLUMNS_PER_BLOCK = 20_000
ROWS_PER_HYDROGRAPH = 5_000_000
HEADER_BYTES = 4_000_000
UNPACKED_BYTES = 500_000_000_000
# Real archives unpack to 5-30 times their size. A ratio exposes a runaway file after seconds.
UNPACKED_RATIO = 200
UNPACKED_RATIO_FREE_BYTES = 32_000_000
STEPS_PER_LEAD = 40_000
SHIFT_HOURS = 1_000
LARGEST_VALUE = 1e9
ROWS_PER_SHEET = 1_048_576  # Excel's own limit
WORKBOOK_BYTES = 1_000_000_000  # unpacked
JSON_BYTES = 200_000_000
KEYS_PER_RECORD = 1_000
