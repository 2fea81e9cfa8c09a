"""The work on one gauge, and the places where it can run."""
