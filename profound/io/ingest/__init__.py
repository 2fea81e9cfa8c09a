"""From the files of a job to the series of each gauge."""
