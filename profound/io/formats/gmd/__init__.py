"""Reads and writes GMD, whose layout is data."""
