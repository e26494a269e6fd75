"""One unit's observations as steps from one period to the next, by phase."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.transition.curve import CHANGE_OF_VARIANCE_YEAR
from subtfr.transition.phases import Phases
from subtfr.transition.priors import Constants


class Steps(NamedTuple):
    """The observed steps of one phase. Each array has one value for each step."""

    time: Ints  # of the earlier period
    before: Floats
    after: Floats
    is_first: Bools  # after an observed start of the decline
    is_early: Bools  # before 1975
    follows: Bools  # directly after the step before it


@dataclass(frozen=True)
class UnitSeries:
    """One unit's TFR by time, with its phases and the steps that belong to each."""

    tfr: Floats
    phases: Phases
    decline: Steps
    recovery: Steps
    U_range: tuple[float, float]  # of U's uniform prior; both ends are equal if U was observed

    @property
    def last_time(self) -> int:
        """Return the position of the last observed value."""
        return int(np.flatnonzero(np.isfinite(self.tfr))[-1])


def make_series(tfr: Floats, years: Ints, phases: Phases, constants: Constants) -> UnitSeries:
    """Sort the steps of a series into its phases. A step across a gap is not used."""
    times = np.flatnonzero(np.isfinite(tfr[:-1] + tfr[1:]))
    end_of_decline = len(tfr) if phases.recovery is None else phases.recovery

    def steps(time: Ints) -> Steps:
        return Steps(
            time=time,
            before=tfr[time],
            after=tfr[time + 1],
            is_first=time == (-1 if phases.decline is None else phases.decline),
            is_early=years[time] < CHANGE_OF_VARIANCE_YEAR,
            follows=np.isin(time - 1, time),
        )

    if phases.decline is None:
        lowest_U = max(constants.U_low, float(np.nanmin(tfr[: end_of_decline + 1])))
        U_range = (lowest_U, max(lowest_U, constants.U_up))
    else:
        observed_U = float(tfr[phases.decline])
        U_range = (observed_U, observed_U)
    declining = times[(times >= (phases.decline or 0)) & (times < end_of_decline)]
    recovering = times[times >= end_of_decline]
    return UnitSeries(tfr, phases, steps(declining), steps(recovering), U_range)
