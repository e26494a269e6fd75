"""Fixes the adaptive method's constants for a step of 1 or 5 years.

    python -m benchmarks.tune_adaptive 5

The search starts from the constants in use and is held near them, since 16 countries are few.
"""

import sys
import warnings
from unittest import mock

import numpy as np
from scipy import optimize, special

from benchmarks.adaptive_cases import validate
from subtfr.base.periods import on_years
from subtfr.evidence.validation import trials as scoring
from subtfr.evidence.validation.scores import score
from subtfr.methods.adaptive import model as adaptive
from subtfr.methods.scale_ar1 import model as scale_ar1

# The others count by CRPS alone: a hold-out's width is mostly the national run's, and surveys
# have too few periods to show their noise.
CALIBRATED = ("Annual panel", "Washington's counties", "Five-year panel")
# The case, its part and its weight.
TUNED_ON = {
    1: [("Annual panel", "tuning", 1), ("Washington's counties", "all", 0.3)],
    5: [
        ("Five-year panel", "tuning", 1),
        ("Surveys", "all", 0.15),
        ("1995 hold-out", "tuning", 0.3),
        ("1990 hold-out", "tuning", 0.3),
    ],
}
FRACTIONS = np.isin(adaptive.AdaptiveConstants._fields, ["phi", "rho", "common_phi", "memory"])


def recorded_trials(name, part):
    """The aligned inputs and held-out values of a validation, to be replayed quickly."""
    with (
        mock.patch.object(scale_ar1, "simulate", wraps=scale_ar1.simulate) as simulate,
        mock.patch.object(scoring, "score_country", wraps=scoring.score_country) as scored,
    ):
        validate(name, part, "scale-ar1", trajectories=500, threads=1)
    trials = []
    for made, judged in zip(simulate.call_args_list, scored.call_args_list, strict=True):
        result, held_out, _ = judged.args
        rows = [held_out.regions.index(region) for region in result.regions]
        trials.append((made.args, on_years(held_out.observed[rows], held_out.years, result.years)))
    return trials


def replay(method, trials):
    """Country, horizon, CRPS and PIT of every forecast."""
    parts = []
    for arguments, truth in trials:
        seen = np.isfinite(truth)
        scores = score(method.simulate(*arguments).trajectories[:][seen], truth[seen])
        country = np.full(seen.sum(), arguments[0].country.code)
        parts.append((country, np.nonzero(seen)[1], scores["crps"], scores["pit"]))
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def case_loss(trials, baseline, calibrate):
    """CRPS in per cent of Scale-AR(1)'s, mostly country by country, plus miscalibration."""
    country, horizon, crps, pit = replay(adaptive, trials)
    country = np.unique(country, return_inverse=True)[1]
    ratios = np.bincount(country, crps) / np.bincount(country, baseline)
    balanced = np.exp(np.average(np.log(ratios), weights=np.sqrt(np.bincount(country))))
    inside80, inside95 = (100 * (np.abs(pit - 0.5) < half) for half in (0.4, 0.475))
    by_horizon = np.array([inside80[horizon == h].mean() for h in np.unique(horizon)])
    off = 0.06 * (inside80.mean() - 80) ** 2 + 0.1 * (inside95.mean() - 95) ** 2
    off += 0.02 * max(np.abs(by_horizon - 80).max() - 4, 0) ** 2
    return 30 * crps.sum() / baseline.sum() + 70 * balanced + calibrate * off


def main(step):
    start, cases = np.array(adaptive.CONSTANTS[step]), []
    for name, part, weight in TUNED_ON[step]:
        trials = recorded_trials(name, part)
        cases.append((weight, trials, replay(scale_ar1, trials)[2], name in CALIBRATED))

    def constants(x):
        fractions = special.expit(special.logit(np.minimum(start, 0.999)) + x)
        return adaptive.AdaptiveConstants(
            *np.where(FRACTIONS, fractions, start * np.exp(x)).tolist()
        )

    def loss(x):
        adaptive.CONSTANTS[step] = constants(x)
        return sum(weight * case_loss(*case) for weight, *case in cases) + 0.25 * x @ x

    simplex = np.vstack([np.zeros(len(start)), 0.4 * np.eye(len(start))])
    options = {"initial_simplex": simplex, "maxfev": 300, "adaptive": True}
    best = optimize.minimize(loss, simplex[0], method="Nelder-Mead", options=options)
    print(f"loss {loss(simplex[0]):.2f} -> {best.fun:.2f}")
    print(", ".join(f"{value:.3g}" for value in constants(best.x)))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main(int(sys.argv[1]))
