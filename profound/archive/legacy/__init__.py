"""History that holds no series: pairs of format 1, and opening balances from result files."""
