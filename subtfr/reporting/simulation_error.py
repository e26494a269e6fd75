"""How much the medians would change with other random numbers."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from bayestfr_bridge.values import Floats, Ints
from subtfr.reporting.digest import Digest
from subtfr.reporting.language.wording import in_a_row, in_period, number, say

_SETTLED = 0.0025  # Twice this is half a unit of the second decimal.


def error_of_a_median(width: Floats, trajectories: Ints | int, level: float = 80) -> Floats:
    """The median of n normal values has the standard error sqrt(pi / 2n) * sd.

    The sd follows from the `width` of an interval. That of 80% is 2.563 sd wide.
    """
    sd = width / (2 * NormalDist().inv_cdf(min(0.5 + level / 200, 0.999)))
    return np.asarray(sd * np.sqrt(math.pi / (2 * trajectories)))


def standard_error(digest: Digest, time: int) -> float:
    """Return that of a typical region's median. Reused national trajectories do not count."""
    bounds = [region.tfr.bounds(digest.level) for region in digest.regions]
    widths = np.array([upper[time] - lower[time] for lower, upper in bounds])
    return float(np.median(error_of_a_median(widths, digest.distinct_trajectories, digest.level)))


def simulation_error(digest: Digest, key_years: Sequence[int]) -> str:
    """Return a few sentences, or "" if nothing is random."""
    errors = {
        digest.period(year): standard_error(digest, int(np.searchsorted(digest.years, year)))
        for year in digest.projected_among([year for year in key_years if year in digest.years])
    }
    largest = max(errors.values())
    if largest < 1e-9:
        return ""
    count = digest.distinct_trajectories
    sizes = [in_period(number(error, 3), period) for period, error in errors.items()]
    sentences = [
        say(
            "The medians come from {count} independent random trajectories. A typical region's "
            "median has a simulation error (one standard error) of {sizes}.",
            count=number(count),
            sizes=in_a_row(sizes),
        )
    ]
    if largest <= _SETTLED:
        return " ".join([*sentences, say("So the second decimal is settled.")])

    # The error falls with the square root of the number of trajectories.
    needed = count * (largest / _SETTLED) ** 2
    sentences.append(
        say(
            "Other random numbers can move it by twice as much. About {count} trajectories would "
            "settle the second decimal.",
            count=number(float(f"{needed:.2g}")),
        )
    )
    nation_is_stored = digest.record.inputs.wpp_year or count < digest.record.trajectories
    if nation_is_stored:
        sentences.append(say("The national run would need as many."))
    return " ".join(sentences)
