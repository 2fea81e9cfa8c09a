"""Reads and writes LILA."""
