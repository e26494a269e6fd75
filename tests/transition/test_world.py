"""The world's sampler, by simulation-based calibration on a model written out again here."""

import importlib.util
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

from subtfr.transition.phases import Phases
from subtfr.transition.priors import constants_of
from subtfr.transition.series import make_series
from subtfr.transition.world import chains
from subtfr.transition.world.priors import NAMES, SETTINGS, world_priors

from .test_sampler import decline

COUNTRIES, DECLINE_STEPS, RECOVERY_STEPS = 8, 8, 4


def draw_world(rng, step):
    centre, scale = np.array([-1, 0.5, 1.5, -1.5, 0.3, -0.25]), np.array([1, 1, 1, 0.6, 0.8, 0.4])
    sds = rng.gamma(1, 1 / scale**2) ** -0.5
    low, up = (
        [0.0045 if step == 1 else 0.01, 0, 0, 3.5, 0.8, 0],
        [0.6, 0.2, 0.2, 6.5, 2, 0.9 * (step == 1)],
    )
    recovery = rng.uniform(0, [2.1, 0.318, 1, 0.289, 0.5])
    return np.concatenate([rng.normal(centre, scale), sds, rng.uniform(low, up), recovery])


def within(rng, mean, sd, top):
    while not 0 < (value := rng.normal(mean, sd)) < top:
        pass
    return value


def draw_country(rng, world, step, observed_start):
    w, x = dict(zip(NAMES, world, strict=True)), rng.normal(world[:5], world[6:11])
    theta = [
        *x[:3],
        0.05 + 0.45 * special.expit(x[3]),
        1 + 1.5 * special.expit(x[4]),
        rng.uniform(5.5, 8.8),
    ]
    years = 1975 + step * (np.arange(1 + DECLINE_STEPS + RECOVERY_STEPS) - 4)
    tfr, error = [theta[5] if observed_start else rng.uniform(2, 5.4)], 0
    for time in range(DECLINE_STEPS):
        f = tfr[-1]
        sd = max(w["sigma0"] + (f - w["S_sd"]) * (-w["a_sd"] if f > w["S_sd"] else w["b_sd"]), 0.04)
        sd *= w["const_sd"] if years[time] < 1975 else 1
        is_first = observed_start and time == 0
        error = rng.normal(
            *(w["mean_eps_tau"], w["sd_eps_tau"]) if is_first else (w["rho_phase2"] * error, sd)
        )
        tfr.append(f - decline(f, np.array(theta), step) + error)
    mu, rho = within(rng, w["mu"], w["sigma.mu"], np.inf), within(rng, w["rho"], w["sigma.rho"], 1)
    for _ in range(RECOVERY_STEPS):
        tfr.append(rng.normal(mu + rho * (tfr[-1] - mu), w["sigma.eps"]))
    phases = Phases(0 if observed_start else None, DECLINE_STEPS)
    return make_series(np.array(tfr), years, phases, constants_of(SETTINGS, step))


def calibration(step, worlds=300):
    """For each parameter, the p-value that the truth's rank among the draws is uniform."""
    rng, ranks = np.random.default_rng(1), []
    for _ in range(worlds):
        truth = draw_world(rng, step)
        series = [draw_country(rng, truth, step, number % 2) for number in range(COUNTRIES)]
        chain = chains.Chain(
            series, np.ones(COUNTRIES, bool), world_priors(step), constants_of(SETTINGS, step), rng
        )
        chain.make_room(60)
        for _ in range(6):
            chain.advance(10, 15, np.ascontiguousarray(chain.recent_errors()))
        ranks.append((chain.world[23::2] < truth).sum(axis=0) // 4)
    counts = [np.bincount(own, minlength=5) for own in np.transpose(ranks)]
    found = dict(zip(NAMES, stats.chisquare(counts, axis=1).pvalue, strict=True))
    return {name: p for name, p in found.items() if step == 1 or name != "rho_phase2"}


LIMIT = 0.001 / len(NAMES)


@pytest.mark.parametrize("step", [5, 1])
def test_simulation_based_calibration_of_the_world(step):
    assert min(calibration(step).values()) > LIMIT


@pytest.mark.parametrize(
    ("part", "right", "wrong", "caught_in"),
    [
        # The truncated normals' constants are left out of the world's conditional.
        ("recovery", "-len(evidence) * _log_mass(mean, sd, top)", "0.0", "sigma.rho"),
        # The stretch lacks its Jacobian.
        ("decline", "+ country_log_factor - log_factor", "- log_factor", "delta4"),
    ],
)
def test_the_calibration_catches_a_wrong_sampler(
    tmp_path, monkeypatch, part, right, wrong, caught_in
):
    source = Path(getattr(chains, part).__file__).read_text()
    assert source.count(right) == 1
    (tmp_path / "wrong.py").write_text(source.replace(right, wrong))
    spec = importlib.util.spec_from_file_location(f"wrong_{part}", tmp_path / "wrong.py")
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, spec.name, module)
    spec.loader.exec_module(module)
    monkeypatch.setattr(chains, part, module)
    assert calibration(5)[caught_in] < LIMIT
