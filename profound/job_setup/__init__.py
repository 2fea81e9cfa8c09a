"""Help with setting up a job and switching over: check, init, convert and diff."""
