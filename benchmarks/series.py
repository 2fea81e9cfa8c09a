"""Synthetic errors for the simulations here and in the tests."""

import numpy as np
from scipy.signal import lfilter


def ar1(rng: np.random.Generator, n: int, correlation: float) -> np.ndarray:
    """Steady AR(1) noise with a standard deviation of 1."""
    return lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], rng.normal(size=n + 300))[300:]
