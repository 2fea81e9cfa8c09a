"""The distribution of the errors: percentiles, moments, polynomials and tests of fit (manual 2.4)."""
