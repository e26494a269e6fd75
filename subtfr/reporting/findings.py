"""A country's projection in a few sentences."""

from collections.abc import Sequence

import numpy as np

from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest, Line


def findings(digest: Digest, key_years: Sequence[int]) -> list[str]:
    times = [int(time) for time in np.flatnonzero(np.isin(digest.years[1:], key_years)) + 1]
    times = times or [len(digest.years) - 1]
    sentences = [_nation(digest, digest.nation, times)] if digest.nation else []
    if len(digest.regions) > 1:
        sentences += [_spread(digest, time) for time in (0, times[len(times) > 2])]
    return sentences


def _nation(digest: Digest, nation: Line, times: Sequence[int]) -> str:
    periods, median = digest.periods(digest.years), nation.summary["median"]
    lower, upper = nation.bounds(level := digest.intervals[0])
    is_known = np.array_equal(lower[times], upper[times])
    steps = [
        f"{median[t]:.2f} in {periods[t]}" + f" ({lower[t]:.2f}–{upper[t]:.2f})" * (not is_known)
        for t in times
    ]
    course = " and ".join(filter(None, [", ".join(steps[:-1]), steps[-1]]))
    start = f"The TFR of {nation.name} is {median[0]:.2f} in {periods[0]}."
    if is_known:
        return f"{start} Its path is taken as known: {course}."
    return f"{start} Its projected median, with the {level:g}% interval, is {course}."


def _spread(digest: Digest, time: int) -> str:
    medians = np.array([line.summary["median"][time] for line in digest.regions])
    lowest, highest = (
        digest.regions[int(index)].name for index in (medians.argmin(), medians.argmax())
    )
    below = np.count_nonzero(medians < REPLACEMENT_LEVEL)
    share = {0: "None is", 1: "One is", len(medians): "All are"}.get(int(below), f"{below:,} are")
    subject = f"the medians of the {len(medians):,}" if time else f"the {len(medians):,}"
    return (
        f"In {digest.periods(digest.years)[time]} {subject} regions run from {medians.min():.2f} "
        f"({lowest}) to {medians.max():.2f} ({highest}). {share} below the replacement level of "
        f"{REPLACEMENT_LEVEL}."
    )
