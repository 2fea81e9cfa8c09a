"""A module per file format. Every reader yields the batches of `series.py`."""
