"""Forecasts and measurements on disk, their earlier states, and the safe replacement of a folder's files."""
