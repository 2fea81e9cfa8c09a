"""What follows from an archive beyond the manual: skill, bands, stability, and two models compared."""
