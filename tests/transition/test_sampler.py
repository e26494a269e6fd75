"""The samplers, against models that are written out again here and against quadrature."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

from subtfr.transition.chains import DEFAULT_SWEEPS, diagnose, run_chains
from subtfr.transition.compiling import truncated_normal
from subtfr.transition.phases import Phases
from subtfr.transition.priors import Constants, ErrorDraws, Priors, RecoveryDraws
from subtfr.transition.series import make_series

K = float(np.log(81))
MEAN, SD = np.array([-1, 0.5, 1.5, -1, 0.3]), np.array([0.8, 0.8, 0.8, 0.7, 0.8])


def priors(step=5, rho=0.0, sigma0=(0.2,), recovery=(1.8, 0.2, 0.8, 0.15, 0.08)):
    ones = np.ones(len(sigma0))
    errors = ErrorDraws(
        np.array(sigma0), *(x * ones for x in (0.03, 0.03, 4.5, 1.4, -0.2, 0.25, rho))
    )
    constants = Constants(float(step), K, K, 0.02, 0.05, 0.5, 1.0, 2.5, 5.5, 8.8)
    draws = RecoveryDraws(*(x * ones for x in recovery))
    return Priors(constants, np.outer(ones, MEAN), np.outer(ones, SD), errors, draws)


def from_prior(rng):
    x = rng.normal(MEAN, SD)
    mu = stats.truncnorm.rvs(-9, np.inf, 1.8, 0.2, random_state=rng)
    rho = stats.truncnorm.rvs(-0.8 / 0.15, 0.2 / 0.15, 0.8, 0.15, random_state=rng)
    d, floor = 0.05 + 0.45 * special.expit(x[3]), 1 + 1.5 * special.expit(x[4])
    return np.array([*x[:3], d, floor, rng.uniform(5.5, 8.8), mu, rho])


def decline(f, theta, step):
    d, floor, upper = theta[3:6]
    first, _, third = (upper - floor) * special.softmax(theta[:3])
    shape = special.expit(K * (f - floor - third / 2) / third) - special.expit(
        K * (f - upper + first / 2) / first
    )
    return np.where(f > 1, np.maximum(step * d * shape, 0), 0)


def simulate(rng, theta, step, rho, observed_start):
    """Eight steps of Phase II, across 1975, and six of Phase III."""
    years, tfr, error = (
        1975 - 4 * step + step * np.arange(15),
        [theta[5] if observed_start else 5.2],
        0,
    )
    for time in range(8):
        f = tfr[-1]
        sd = max(0.2 - 0.03 * abs(f - 4.5), 0.02) * (1.4 if years[time] < 1975 else 1)
        error = (
            rng.normal(-0.2, 0.25) if observed_start and time == 0 else rng.normal(rho * error, sd)
        )
        tfr.append(f - decline(f, theta, step) + error)
    for _ in range(6):
        tfr.append(rng.normal(theta[6] + theta[7] * (tfr[-1] - theta[6]), 0.08))
    return np.array(tfr), years


def calibration_p_value(step, rho, observed_start, assumed):
    """Simulation-based calibration: the rank of the truth among the draws must be uniform."""
    rng, ranks = np.random.default_rng(1), []
    for _ in range(400):
        theta = from_prior(rng)
        tfr, years = simulate(rng, theta, step, rho, observed_start)
        series = make_series(
            tfr, years, Phases(0 if observed_start else None, 8), assumed.constants
        )
        draws = run_chains(series, assumed, np.zeros((1, 57), dtype=np.int64), DEFAULT_SWEEPS, rng)[
            0, ::3
        ]
        # The fitted decline depends on the data, so it also catches a sampler that ignores them.
        both = [
            [*own, decline(tfr[:8], own, step).sum(), own[6] * (1 - own[7]) + own[7] * tfr[8]]
            for own in (theta, *draws)
        ]
        ranks.append((np.array(both[1:]) < both[0]).sum(axis=0) // 2)
    ranks = np.delete(ranks, 5, axis=1) if observed_start else np.array(ranks)
    return (
        min(stats.chisquare(np.bincount(own, minlength=10)).pvalue for own in ranks.T)
        * ranks.shape[1]
    )


@pytest.mark.parametrize(
    ("step", "rho", "observed_start"), [(5, 0, False), (5, 0, True), (1, 0.7, False)]
)
def test_simulation_based_calibration(step, rho, observed_start):
    assert calibration_p_value(step, rho, observed_start, priors(step, rho)) > 0.001


@pytest.mark.parametrize(
    ("step", "rho", "assumed"),
    [
        (5, 0, priors(sigma0=[0.13])),
        (1, 0.7, priors(1, 0)),
        (5, 0, priors(recovery=(1.8, 0.2, 0.8, 0.15, 0.04))),
    ],
)
def test_the_calibration_catches_a_wrong_model(step, rho, assumed):
    assert calibration_p_value(step, rho, False, assumed) < 0.001


def test_with_no_data_the_sampler_returns_the_prior():
    rng, model = np.random.default_rng(2), priors()
    series = make_series(np.array([3.0]), np.array([1993]), Phases(None, None), model.constants)
    draws = run_chains(series, model, np.zeros((1, 2000), dtype=np.int64), DEFAULT_SWEEPS, rng)[0]
    assert stats.ks_2samp(draws, [from_prior(rng) for _ in range(2000)]).pvalue.min() > 0.001 / 8


def following_p_value(sweeps):
    """The national draws alternate between a vague and a sharp error sd."""
    rng, model = np.random.default_rng(3), priors(sigma0=[0.8, 0.14])
    model = replace(
        model,
        recovery=model.recovery._replace(mu=np.array([1.4, 2.1]), sigma=np.array([0.3, 0.03])),
    )
    theta = np.array([-1, 0.5, 1.5, 0.13, 1.9, 7, 1.7, 0.7])
    series = make_series(*simulate(rng, theta, 5, 0, False), Phases(None, 8), model.constants)
    switching = run_chains(series, model, np.tile([0, 1], (1, 1500)), sweeps, rng)[0]
    settled = [run_chains(series, model, np.full((1, 1500), draw), 30, rng)[0] for draw in (0, 1)]
    assert stats.ks_2samp(*settled).pvalue[[3, 6]].max() < 1e-6
    return (
        min(stats.ks_2samp(switching[draw::2], settled[draw]).pvalue.min() for draw in (0, 1)) * 16
    )


def test_the_chain_follows_a_changing_national_draw_and_one_sweep_would_not():
    assert following_p_value(DEFAULT_SWEEPS) > 0.001 > following_p_value(1)


@pytest.mark.parametrize(
    ("low", "high"), [(-3, 4), (-0.2, 0.9), (0.5, 0.6), (3, np.inf), (-60, -50)]
)
def test_truncated_normal(low, high):
    rng = np.random.default_rng(4)
    draws = [truncated_normal(rng, 1.0, 2.0, 1.0 + 2 * low, 1.0 + 2 * high) for _ in range(3000)]
    assert stats.kstest(draws, stats.truncnorm(low, high, 1, 2).cdf).pvalue > 0.001


def test_the_diagnostics_see_a_chain_that_stands_apart():
    chains = np.random.default_rng(5).standard_normal((4, 250, 2))
    rhat, ess = diagnose(chains)
    assert rhat < 1.02
    assert ess > 700
    chains[0, :, 1] += 2
    assert diagnose(chains)[0] > 1.2
