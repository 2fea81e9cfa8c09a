"""Holds the plumbing below every file format: encodings, cells, numbers, times and units."""
