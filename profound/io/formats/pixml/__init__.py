"""Reads and writes Delft-FEWS's PI-XML."""
