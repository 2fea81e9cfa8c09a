"""Setting up a job and switching over: check, init, convert, diff and events."""
