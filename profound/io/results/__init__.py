"""The bytes and names of each result file, written and read. Writers never touch the disk."""
