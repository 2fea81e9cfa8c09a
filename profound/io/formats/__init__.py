"""Reads and writes each file format. Every reader yields the batches of `batches.py`."""
