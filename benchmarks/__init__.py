"""Measurements of speed and of the statistical methods. None of them is a test."""
