"""Files in and out: the input formats, the way from them to a gauge's series, and the result files."""
