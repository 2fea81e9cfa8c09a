"""Whether a level will be reached at any time, how early, and how high. docs/outlook.md has the method."""
