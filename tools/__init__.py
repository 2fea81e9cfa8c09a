"""The tasks of dev.py that need more than a line, and the installer that goes into a bundle."""
