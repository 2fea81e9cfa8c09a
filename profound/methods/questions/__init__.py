"""Any question to the archive: scores for groups of pairs. docs/scores.md describes it."""
