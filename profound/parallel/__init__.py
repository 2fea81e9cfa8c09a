"""Runs a function for each gauge: in this process, in further ones, or on Dask."""
