"""Has the error changed? Breaks, drift and segments. A cut is the number of values before it."""
