"""Fits the constants of the age model, and prints them for subtfr/ages/constants.py.

The nation's are fitted to the world's national series, without the countries of the panels. The
regions' are fitted to the tuning panels. It takes a few minutes.

    python -m benchmarks.fit_ages [national] [regional]

Each part starts from the constants in that file, so enter one part's before you run the next.
"""

import sys
from dataclasses import asdict, replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from benchmarks import age_data
from benchmarks.age_data import wrong_age
from subtfr.ages import nation, regions
from subtfr.ages.constants import NATIONAL, REGIONAL, SINGLE_AGES
from subtfr.ages.gathering import history_of
from subtfr.ages.history import births_from_noise
from subtfr.ages.shapes import shares_of
from subtfr.base.notes import Notes
from subtfr.base.public_object import data_of

AHEAD = np.array([1, 3, 5, 10, 15, 20, 30])
SCORED = AHEAD >= 5
Z80 = 1.2816


def without_the_panels(groups, series):
    return groups, {code: x for code, x in series.items() if code not in age_data.PANEL_COUNTRIES}


def log_recent_schedule(groups, series):
    """Beyond the ages 13 to 52, where the counts are tiny, it falls by a fixed step."""
    mean = np.mean([x.loc[2010:].mean() for x, _ in series.values() if x.index.max() > 2010], 0)
    logs = np.interp(SINGLE_AGES, groups.first[1:-3], np.log(mean[1:-3]))
    return logs - 2 * np.maximum(13 - SINGLE_AGES, 0) - 0.7 * np.maximum(SINGLE_AGES - 52, 0)


class Cases:
    """Forecasts from every fifth year since 1980."""

    def __init__(self, groups, series):
        self.groups, self.pasts, tfr, later = groups, [], [], []
        for shares, own_tfr in series.values():
            for cut in (x for x in age_data.cuts_of(shares.index) if x >= 1980):
                past = shares.loc[cut - 19 : cut]
                births = births_from_noise(past.to_numpy()[None], past.mean().to_numpy() + 1e-4)
                self.pasts.append(
                    (past.index.to_numpy(), past.to_numpy(), births.repeat(len(past)))
                )
                tfr.append(np.interp(cut + np.arange(31), own_tfr.index, own_tfr))
                later.append(shares.reindex(cut + AHEAD))
        self.tfr, self.later = np.array(tfr).T, np.array(later).swapaxes(0, 1)

    def start(self, constants):
        starts = [nation.start_of(self.groups, *past, constants) for past in self.pasts]
        self.starts = nation.Start(*np.swapaxes([(x.log_shares, x.trend) for x in starts], 0, 1))

    def forecasts(self, constants):
        logs = nation.expected_log_shares(self.groups, self.starts, self.tfr, constants)
        return shares_of(np.array(list(logs))[AHEAD])

    def log_score(self, constants):
        scores = wrong_age(self.forecasts(constants), self.later)
        return np.log(np.nanmean(scores[SCORED], axis=1)).mean()


def interval_score(errors, sd):
    """The proper score of an 80% interval (Gneiting and Raftery 2007), in logs for each horizon."""
    scores = 2 * Z80 * sd + 10 * np.maximum(np.abs(errors) - Z80 * sd, 0)
    return np.log(np.nanmean(scores.reshape(len(scores), -1), axis=1)).mean()


def effects(groups, shares, terms):
    """How each term moves the mean age, and the log shares at the ages 20 to 39."""
    centred = terms - (shares @ terms.T)[..., None]
    main = (groups.first >= 20) & (groups.first < 40)
    return np.einsum("...ka,...a->...k", centred, shares * groups.middle), centred[..., main], main


def error_score(cases, shares, constants, show=False):
    paths = nation.errors((20_000, 1), np.random.default_rng(0), constants)
    groups = cases.groups
    scale = nation.error_scale(groups, cases.starts, cases.tfr[AHEAD], constants)
    sd = np.std(list(islice(paths, 31)), axis=1)[AHEAD] * scale
    of_age, of_logs, main = effects(groups, shares, nation.error_terms(groups, constants))
    pairs = [
        ((cases.later - shares) @ groups.middle, sd * np.linalg.norm(of_age, axis=-1)),
        (
            np.log(cases.later[..., main] / shares[..., main]),
            sd[..., None] * np.linalg.norm(of_logs, axis=-2),
        ),
    ]
    for errors, own_sd in pairs if show else ():
        inside = np.where(np.isnan(errors), np.nan, np.abs(errors) < Z80 * own_sd)
        print("  80% coverage by horizon:", np.nanmean(inside.reshape(len(AHEAD), -1), 1).round(2))
    return np.mean([interval_score(*pair) for pair in pairs])


def fitted(constants, bounds, loss):
    """Each constant moves between its bounds, from the middle."""
    low, high = np.array(list(bounds.values()), float).T

    def with_values(places):
        return replace(
            constants, **dict(zip(bounds, (low + places * (high - low)).tolist(), strict=True))
        )

    found = minimize(
        lambda places: loss(with_values(places)),
        np.full(len(bounds), 0.4),
        bounds=[(0, 1)] * len(bounds),
        options={"maxiter": 40, "eps": 1e-4, "ftol": 1e-5},
    )
    return with_values(found.x), found.fun


TREND_AND_PULL = {
    "trend_kept": (0, 1.2), "damping": (0.75, 0.97), "strongest_pull": (0, 0.25),
    "pull_delay": (1, 10), "tfr_of_half_pull": (1, 2.5), "tfr_range_of_pull": (0.15, 0.8),
    "late_tilt": (0.2, 1.4), "late_bend": (-0.4, 0.3), "least_postponement": (0, 3),
    "distance_of_slowing": (0.1, 1.5), "slowing_by_width": (0, 0.8),
}  # fmt: skip
ERRORS = {
    "trend_error": (0.002, 0.03), "trend_error_memory": (0.6, 0.97), "level_error": (0.002, 0.04),
    "errors_at_high_tfr": (0.3, 1.3), "errors_by_distance": (0, 2), "bend_error": (0.1, 1.5),
    "local_error": (0.1, 1.5),
}  # fmt: skip


def fit_the_nation():
    hfd = without_the_panels(*age_data.hfd_series())
    print("LOG_RECENT_SCHEDULE:", log_recent_schedule(*hfd).round(2).tolist())
    # The UN's series cover all levels of fertility, but many are smoothed. The others are real.
    sources = [Cases(*without_the_panels(*age_data.un_series())), Cases(*hfd)]
    fits = []
    for memory in (1.0, 2.0, 4.0):
        constants = replace(NATIONAL, memory=memory)
        for cases in sources:
            cases.start(constants)
        fits.append(
            fitted(constants, TREND_AND_PULL, lambda x: np.mean([c.log_score(x) for c in sources]))
        )
        print(f"memory {memory}:", [f"{np.exp(c.log_score(fits[-1][0])):.2f}" for c in sources])
    constants = min(fits, key=lambda fit: fit[1])[0]
    for cases in sources:
        cases.start(constants)
    forecasts = [(cases, cases.forecasts(constants)) for cases in sources]
    constants, _ = fitted(
        constants, ERRORS, lambda x: np.mean([error_score(*f, x) for f in forecasts])
    )
    for forecast in forecasts:
        error_score(*forecast, constants, show=True)
    return constants


class Forecast(NamedTuple):
    shares: np.ndarray
    observed: np.ndarray
    births: np.ndarray
    ahead: int
    differences: regions.Differences


def regional_forecasts(history, truth, constants):
    """With the nation's later shares known, so that only the regions' part is scored."""
    shares, national, years = history.shares, history.national, history.years.tolist()
    for cut in map(years.index, age_data.cuts_of(years)):
        seen = slice(cut + 1)
        found = regions.filtered(
            history.groups, history.years[seen], shares[:, seen], history.births[:, seen],
            national[seen], constants,
        )  # fmt: skip
        for ahead in (x for x in age_data.HORIZONS if cut + x < len(years)):
            difference = constants.fading**ahead * found.weights[:, -1] @ found.terms
            forecast = shares_of(np.log(national[cut + ahead]) + difference)
            observed = truth.shares[:, cut + ahead]
            yield Forecast(forecast, observed, truth.births[:, cut], ahead, found)


def regional_error_score(groups, forecasts, constants, show=False):
    paths = regions.drifts((20_000, 1), np.random.default_rng(0), constants)
    drift, pairs = np.std(list(islice(paths, 16)), axis=(1, 2)), ([], [])
    for shares, observed, births, ahead, found in forecasts:
        of_age, of_logs, main = effects(groups, shares, found.terms)
        covariance = constants.fading ** (2 * ahead) * found.covariance
        covariance = covariance + drift[ahead] ** 2 * np.eye(len(found.terms))
        births = regions.effective_births(births, constants)
        spread = shares @ groups.middle**2 - (shares @ groups.middle) ** 2
        age_variance = np.einsum("rk,rkl,rl->r", of_age, covariance, of_age) + spread / births
        log_variance = np.einsum("rka,rkl,rla->ra", of_logs, covariance, of_logs)
        log_variance += (1 / shares[:, main] - 1) / births[:, None]
        pairs[0].append(((observed - shares) @ groups.middle, age_variance**0.5))
        pairs[1].append((np.log(observed[:, main].clip(1e-3) / shares[:, main]), log_variance**0.5))
    pairs = [np.concatenate(own, axis=1) for own in pairs]
    if show:
        held = [np.mean((np.abs(errors) < Z80 * sd)[errors == errors]) for errors, sd in pairs]
        print("  80% coverage of the mean age and the shares:", np.round(held, 2))
    return np.mean([interval_score(errors[None], sd[None]) for errors, sd in pairs])


# Data of fifteen years cannot show that differences last for ever, so some fading is assumed.
DIFFERENCES = {
    "tilt": (0.05, 0.5), "bend": (0.02, 0.3), "local": (0.02, 0.4), "local_range": (3, 12),
    "drift": (0.02, 0.3), "fading": (0.97, 0.995),
}  # fmt: skip


def fit_the_regions():
    def history(table):
        return history_of(data_of(table).countries[0], None, None, Notes())

    full = {name: history(age_data.panel(name)) for name in age_data.TUNING}
    # No tuning panel has very small areas, so two are also thinned. The full counts score them.
    thin = [(history(age_data.thinned(name)), full[name]) for name in ("bavaria", "usa")]
    panels = [(own, own) for own in full.values()] + thin

    def scores(constants):
        forecasts = (regional_forecasts(*panel, constants) for panel in panels)
        return [np.nanmean([wrong_age(x.shares, x.observed) for x in own]) for own in forecasts]

    constants, _ = fitted(REGIONAL, DIFFERENCES, lambda own: np.log(scores(own)).mean())
    print("  wrong age:", np.round(scores(constants), 2))
    forecasts = [
        (own.groups, list(regional_forecasts(own, truth, constants))) for own, truth in panels
    ]
    constants, _ = fitted(
        constants,
        {"forecast_drift": (0.01, 0.3)},
        lambda own: np.mean([regional_error_score(*forecast, own) for forecast in forecasts]),
    )
    for forecast in forecasts:
        regional_error_score(*forecast, constants, show=True)
    return constants


if __name__ == "__main__":
    parts = {"national": fit_the_nation, "regional": fit_the_regions}
    for part, fit in parts.items():
        if part in sys.argv or len(sys.argv) == 1:
            print(
                {name: float(f"{value:.3g}") for name, value in asdict(fit()).items()}, flush=True
            )
