"""The fast distribution functions against SciPy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from profound.methods.distributions.tails import chi2_tail_7, kolmogorov_tail, largest_gaps_to_normal


@given(st.floats(0, 2000))
def test_the_chi2_tail(x):
    assert chi2_tail_7(np.array(x)) == pytest.approx(special.chdtrc(7, x), abs=1e-13)


@given(st.floats(0, 3) | st.floats(0, 1000))
def test_the_kolmogorov_tail(x):
    assert kolmogorov_tail(np.array(x)) == pytest.approx(special.kolmogorov(x), abs=1e-13)


@given(st.integers(0, 1000), st.sampled_from([0, 1e-4, 0.01, 1, 1000]))
def test_the_largest_gap_also_where_it_is_under_the_approximations_error(seed, noise):
    probabilities = np.linspace(1e-6, 1 - 1e-6, 5000)
    z = special.ndtri(probabilities) + np.random.default_rng(seed).normal(0, noise, 5000)
    plain = [gaps.max() for gaps in np.split(np.abs(probabilities - special.ndtr(z)), [1, 3000])]
    assert largest_gaps_to_normal(z, probabilities, np.array([1, 2999, 2000])) == pytest.approx(
        plain, abs=1e-15
    )
