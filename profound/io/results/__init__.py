"""The bytes and names of each result file, written and read."""
