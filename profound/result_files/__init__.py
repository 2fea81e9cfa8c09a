"""A writer for each kind of result file. Writers give bytes and never touch the disk."""
