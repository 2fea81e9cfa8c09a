"""What the CSV reader reads: text, or a workbook, Parquet table or JSON records as `;`-separated text.

The reader takes its chunks from `table_chunks`, also to detect the format where `is_table_source`.
To tell a value from a word it asks `text.numbers.is_value`, which knows `1.234,56`; `is_number` does not.
`looks_like_time` is false for Excel's serial dates and for `20240312`, which could be values or station
numbers. `FileTimes` reads them, and `text.times.could_be_time` accepts them under a time heading.
"""

from profound.text.tables import is_table_source, table_chunks

__all__ = ["is_table_source", "table_chunks"]
