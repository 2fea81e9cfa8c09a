"""Events, breaks, drift and segments: plain functions on arrays. A cut is the number of values before it."""
