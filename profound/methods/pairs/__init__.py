"""From a gauge's series to its pairs, with their cases and errors (manual 2.2, 2.3)."""
