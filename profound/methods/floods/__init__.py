"""Finds floods and other events in the measurements, and reviews how they were forecast."""
