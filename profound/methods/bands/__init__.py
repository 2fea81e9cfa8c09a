"""Uncertainty bands: for new forecasts, replayed, and judged."""
