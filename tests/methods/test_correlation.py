"""The eleven estimators."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy import integrate

from subtfr.methods.bhm.correlation import by_level, estimate
from subtfr.methods.bhm.options import CORRELATIONS, correlation_number

from ..support import DATA, needs_data, needs_r, rscript

ERRORS = DATA / "reference" / "correlation-errors.csv"
# The reference for these pairs carries the error of R's integrate(); see the two tests below.
INEXACT = {(10, "A", "C"), (11, "A", "B")}


def reference():
    return pd.read_csv(DATA / "reference" / "correlation-expected.csv").set_index(
        ["estimator", "first", "second"]
    )["correlation"]


def estimated(estimator):
    errors = pd.read_csv(ERRORS, index_col=0)
    return pd.DataFrame(estimate(errors.to_numpy(), estimator), errors.columns, errors.columns)


@needs_data
@pytest.mark.parametrize("estimator", range(1, 12))
def test_the_authors_values_are_reproduced(estimator):
    matrix, tolerance = estimated(estimator), 0.011 if 3 <= estimator <= 6 else 1e-4
    for pair, expected in reference()[estimator].items():
        if (estimator, *pair) not in INEXACT:
            assert matrix.loc[pair] == pytest.approx(expected, abs=tolerance)


@needs_r
@needs_data
@pytest.mark.parametrize(("estimator", "first", "second"), sorted(INEXACT))
def test_r_gives_the_reference_at_its_default_tolerance_and_ours_at_a_tight_one(
    estimator, first, second
):
    code = """a <- commandArgs(TRUE); e <- as.matrix(read.csv(a[1])[-1]); \
        z <- na.omit(e[, a[3:4]]) / sqrt(mean(e^2, na.rm = TRUE)); n <- nrow(z) + (a[2] == "11"); \
        f <- function(r) (1 - r^2)^(-n / 2) * \
          exp(-(sum(z^2) - 2 * r * sum(z[, 1] * z[, 2])) / (2 - 2 * r^2)); \
        area <- function(g, tol) integrate(g, 0, 1, rel.tol = tol)$value; \
        for (tol in c(.Machine$double.eps^0.25, 1e-12)) \
          cat(sprintf("%.12f ", area(function(r) r * f(r), tol) / area(f, tol)))"""
    default, tight = map(float, rscript(code, ERRORS, estimator, first, second).split())
    assert reference()[estimator, first, second] == pytest.approx(default, abs=1e-6)
    assert estimated(estimator).loc[first, second] == pytest.approx(tight, abs=1e-9)


def equicorrelated(periods, rho):
    rng = np.random.default_rng(0)
    return np.sqrt(rho) * rng.standard_normal((periods, 1)) + np.sqrt(
        1 - rho
    ) * rng.standard_normal((periods, 4))


@pytest.mark.parametrize("estimator", range(1, 12))
def test_a_known_correlation_is_recovered_without_underflow(estimator):
    errors = equicorrelated(3000, 0.6)
    errors[::7, 0] = np.nan
    np.testing.assert_allclose(estimate(errors, estimator), 0.6 + 0.4 * np.eye(4), atol=0.04)


def test_the_pairwise_posterior_mean_equals_adaptive_quadrature_near_one():
    errors = equicorrelated(40, 0.995)[:, :2]
    z = errors / np.sqrt(np.mean(errors**2))

    def density(r):
        return (1 - r * r) ** -20 * np.exp(
            -((z**2).sum() - 2 * r * z.prod(axis=1).sum()) / (2 - 2 * r * r)
        )

    areas = [
        integrate.quad(f, 0, 1, points=[0.98, 0.995], epsabs=0)[0]
        for f in (lambda r: r * density(r), density)
    ]
    assert estimate(errors, 10)[0, 1] == pytest.approx(areas[0] / areas[1], abs=1e-7)


@settings(max_examples=200)
@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, max_side=8),
        elements=st.just(np.nan) | st.integers(-400, 400).map(lambda x: x / 50),
    ),
    st.integers(0, 11),
    st.integers(0, 8),
)
def test_every_matrix_is_a_correlation_matrix(errors, estimator, high_periods):
    matrices = by_level(errors, np.arange(len(errors)) < high_periods, estimator)
    for matrix in matrices or ():
        assert np.array_equal(matrix, matrix.T)
        assert (np.diag(matrix) == 1).all()
        assert np.linalg.eigvalsh(matrix)[0] > 0


def test_a_level_without_data_takes_the_others_matrix():
    errors = equicorrelated(20, 0.5)
    low, high = by_level(errors, np.ones(20, dtype=bool), 8)
    assert np.array_equal(low, high)
    assert np.array_equal(high, estimate(errors, 8))


def test_estimators_go_by_number_or_name():
    assert [correlation_number(x) for x in (8, 8.0, "8", "Shrunk", "none")] == [8, 8, 8, 8, 0]
    assert len(CORRELATIONS) == 12
