"""Finds inputs that are allowed, but are probably not what the user meant."""

from collections.abc import Iterator

import numpy as np

from subtfr.base.notes import flags, listing
from subtfr.base.options.common import DEFAULT_MIN_TFR
from subtfr.base.periods import period_name
from subtfr.methods.scale_ar1.model import FIVE_YEAR_PHI, FIVE_YEAR_SIGMA, default_parameters
from subtfr.results.checks.facts import ProjectionFacts

_USUAL_MU = (0.7, 1.43)
_LOWEST_PHI, _HIGHEST_SIGMA = 0.2, 0.25  # for five years; for any step
_HIGHEST_BOUND = 1.3
_LONG_AGO = 6  # years
_CLEARLY_DIFFERENT = 0.03


def slips(run: ProjectionFacts) -> Iterator[str]:
    given, step = run.settings, run.data.step
    phi, sigma = default_parameters(step)
    if given.mu is not None and not _USUAL_MU[0] <= given.mu <= _USUAL_MU[1]:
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
    elif given.phi is not None and (kept := max(given.phi, 0) ** (5 / step)) < _LOWEST_PHI:
        yield (
            f"with {flags.phi(given.phi)}, regions keep {kept:.0%} of their differences after five "
            f"years, where they usually keep {FIVE_YEAR_PHI:.0%}. Leave it out, which means "
            f"{phi:.5f}."
        )
    if given.sigma is not None and given.sigma > _HIGHEST_SIGMA:
        yield (
            f"{flags.sigma(given.sigma)} moves a region by about {given.sigma:.0%} of the national "
            f"TFR in every step. Leave it out, which means {sigma:.5f}."
        )


def ended_series(run: ProjectionFacts) -> Iterator[str]:
    # Values after `last.observed` show that the region still exists.
    ends = run.data.years[
        run.data.present - np.argmax(np.isfinite(run.data.listed)[:, ::-1], axis=1)
    ]
    ended = np.flatnonzero(np.median(ends) - ends >= _LONG_AGO)
    if len(ended):
        names = (
            f"{run.data.regions[r].name} ({period_name(ends[r], run.data.step)})" for r in ended
        )
        yield (
            f"the series of {listing(names)} ended long before the others, and went on by "
            f"simulation. Leave out a region that was merged or split, with {flags.exclude}."
        )


def unfollowed_national_row(run: ProjectionFacts) -> Iterator[str]:
    """Values after the present draw their warning when the table is aligned."""
    total, data = run.table.total, run.data
    if total is None or run.nation.origin.variant:
        return
    seen = np.isfinite(total.observed[0]) & np.isin(total.years, data.years[: data.present + 1])
    if not seen.any():
        return
    year, own = int(total.years[seen][-1]), total.observed[0, seen][-1]
    theirs = np.median(data.national[np.searchsorted(data.years, year)])
    is_newer = year > run.nation.years[0] + run.nation.step // 2
    if (is_newer or abs(own / theirs - 1) > _CLEARLY_DIFFERENT) and run.can_update():
        run_has = "has only a forecast, with a median of" if is_newer else "has"
        yield (
            f"the table's national row has {own:.2f} in {period_name(year, data.step)}, where the "
            f"national run {run_has} {theirs:.2f}. To continue the nation from the table, give "
            f"{flags.update_national}."
        )
