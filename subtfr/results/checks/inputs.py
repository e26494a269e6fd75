"""Finds inputs that are allowed, but are probably not what the user meant."""

from collections.abc import Iterator

import numpy as np

from subtfr.base.notes import flags, listing
from subtfr.base.options.common import DEFAULT_MIN_TFR
from subtfr.base.periods import period_name
from subtfr.methods.scale_ar1.model import FIVE_YEAR_PHI, FIVE_YEAR_SIGMA, default_parameters
from subtfr.results.checks.facts import ProjectionFacts

_LOWEST_MU, _HIGHEST_MU = 0.7, 1.43
_LOWEST_FIVE_YEAR_PHI = 0.2
_HIGHEST_SIGMA = 0.25  # for either step
_HIGHEST_BOUND = 1.3
_LONG_AGO = 6  # years
_CLEARLY_DIFFERENT = 0.03  # as a share of the national TFR


def unlikely_options(facts: ProjectionFacts) -> Iterator[str]:
    """Warn of values of mu, phi, sigma and the lower bound that suggest a misunderstanding."""
    given, step = facts.settings, facts.data.step
    phi, sigma = default_parameters(step)
    if given.mu is not None and not _LOWEST_MU <= given.mu <= _HIGHEST_MU:
        yield (
            f"{flags.mu(given.mu)} draws every region to {given.mu:g} times the national TFR. It "
            "is a ratio, not a level of TFR: leave it out, which means 1."
        )
    if given.min_tfr > _HIGHEST_BOUND:
        yield (
            f"{flags.min_tfr(given.min_tfr)} forbids any TFR below {given.min_tfr:g}. It is a "
            "floor for extreme trajectories, not a long-run level: leave it out, which means "
            f"{DEFAULT_MIN_TFR}."
        )
    if step == 1 and (given.phi == FIVE_YEAR_PHI or given.sigma == FIVE_YEAR_SIGMA):
        yield (
            f"phi {FIVE_YEAR_PHI} and sigma {FIVE_YEAR_SIGMA} are for five-year steps, and these "
            f"steps are annual. Leave out {flags.phi} and {flags.sigma}, which means {phi:.5f} and "
            f"{sigma:.5f}."
        )
    elif given.phi is not None:
        five_year_phi = max(given.phi, 0) ** (5 / step)
        if five_year_phi < _LOWEST_FIVE_YEAR_PHI:
            yield (
                f"with {flags.phi(given.phi)}, regions keep {five_year_phi:.0%} of their "
                f"differences after five years, where they usually keep {FIVE_YEAR_PHI:.0%}. "
                f"Leave it out, which means {phi:.5f}."
            )
    if given.sigma is not None and given.sigma > _HIGHEST_SIGMA:
        yield (
            f"{flags.sigma(given.sigma)} moves a region by about {given.sigma:.0%} of the national "
            f"TFR in every step. Leave it out, which means {sigma:.5f}."
        )


def ended_series(facts: ProjectionFacts) -> Iterator[str]:
    """Warn of regions whose values end long before the others'. They may no longer exist."""
    data = facts.data
    # `listed` also has the values after `last.observed`, which show that a region still exists.
    steps_since_last_value = np.argmax(np.isfinite(data.listed)[:, ::-1], axis=1)
    last_years = data.years[data.present - steps_since_last_value]
    ended = np.flatnonzero(np.median(last_years) - last_years >= _LONG_AGO)
    if len(ended):
        names = [
            f"{data.regions[row].name} ({period_name(last_years[row], data.step)})" for row in ended
        ]
        yield (
            f"the series of {listing(names)} ended long before the others, and went on by "
            f"simulation. Leave out a region that was merged or split, with {flags.exclude}."
        )


def unfollowed_national_row(facts: ProjectionFacts) -> Iterator[str]:
    """Warn if the table's national row is newer than the national run, or differs from it.

    Values after the present are left out here. They draw a warning when the table is aligned.
    """
    total, data = facts.table.total, facts.data
    if total is None or facts.nation.origin.variant:
        return
    past_years = data.years[: data.present + 1]
    is_observed = np.isfinite(total.observed[0]) & np.isin(total.years, past_years)
    if not is_observed.any():
        return
    year = int(total.years[is_observed][-1])
    tfr_in_table = total.observed[0, is_observed][-1]
    tfr_in_run = np.median(data.national[np.searchsorted(data.years, year)])

    is_newer = year > facts.nation.years[0] + facts.nation.step // 2
    is_different = abs(tfr_in_table / tfr_in_run - 1) > _CLEARLY_DIFFERENT
    if (is_newer or is_different) and facts.can_update():
        if is_newer:
            about_run = f"the national run has only a forecast, with a median of {tfr_in_run:.2f}"
        else:
            about_run = f"the national run has {tfr_in_run:.2f}"
        yield (
            f"the table's national row has {tfr_in_table:.2f} in {period_name(year, data.step)}, "
            f"where {about_run}. To continue the nation from the table, give "
            f"{flags.update_national}."
        )
