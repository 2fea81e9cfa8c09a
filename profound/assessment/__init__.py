"""Other views of the stored pair table: skill, bands and the comparison of two models."""
