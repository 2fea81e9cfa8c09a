"""The steps of each command, a file for each. The command line and the API both call them."""
