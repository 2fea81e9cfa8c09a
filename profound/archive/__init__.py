"""The pair table on disk, and the safe replacement of a folder's results."""
