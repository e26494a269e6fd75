"""Truncated normal draws, against SciPy."""

import numpy as np
import pytest
from scipy import stats

from subtfr.transition.truncation import above, within


@pytest.mark.parametrize(
    ("low", "high"), [(-1, 0.5), (2, 3), (-40, -38), (40, np.inf), (0, np.inf)]
)
def test_truncated_draws_are_exact_far_into_the_tails(low, high):
    z, expected = np.random.default_rng(0).standard_normal(5000), stats.truncnorm(low, high)
    assert stats.kstest(within(z, 0 * z + low, 0 * z + high), expected.cdf).pvalue > 0.001
    if high == np.inf:
        assert stats.kstest(above(z[z < low], np.float64(low)), expected.cdf).pvalue > 0.001
