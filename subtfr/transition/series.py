"""One unit's observations as steps from one period to the next, by phase."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.transition.curve import CHANGE_OF_VARIANCE_YEAR
from subtfr.transition.phases import Phases
from subtfr.transition.priors import Constants


class Steps(NamedTuple):
    time: Ints  # of the earlier period
    before: Floats
    after: Floats
    is_first: Bools  # after an observed start of the decline
    is_early: Bools  # before 1975
    follows: Bools  # directly after the step before it


@dataclass(frozen=True)
class UnitSeries:
    tfr: Floats
    phases: Phases
    decline: Steps
    recovery: Steps
    upper: tuple[float, float]  # the range of U's uniform prior; one value where it was observed


def make_series(tfr: Floats, years: Ints, phases: Phases, constants: Constants) -> UnitSeries:
    """A step across a gap is not used."""
    times = np.flatnonzero(np.isfinite(tfr[:-1] + tfr[1:]))
    end = len(tfr) if phases.recovery is None else phases.recovery

    def steps(time: Ints) -> Steps:
        is_first = time == (-1 if phases.decline is None else phases.decline)
        is_early = years[time] < CHANGE_OF_VARIANCE_YEAR
        return Steps(time, tfr[time], tfr[time + 1], is_first, is_early, np.isin(time - 1, time))

    if phases.decline is None:
        low = max(constants.U_low, float(np.nanmin(tfr[: end + 1])))
        upper = (low, max(low, constants.U_up))
    else:
        upper = (float(tfr[phases.decline]),) * 2
    declining = times[(times >= (phases.decline or 0)) & (times < end)]
    return UnitSeries(tfr, phases, steps(declining), steps(times[times >= end]), upper)
