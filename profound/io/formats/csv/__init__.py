"""Reads and writes tables: CSV files, and through them workbooks, Parquet and JSON."""
