"""The run, and the other commands that change the archive: what is done, in which order and where."""
