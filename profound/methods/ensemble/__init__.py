"""The scores and percentiles of an ensemble's members."""
