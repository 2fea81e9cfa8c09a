"""Reads and writes NetCDF series at stations."""
