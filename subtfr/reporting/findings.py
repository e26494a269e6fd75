"""A country's projection in a few sentences."""

from collections.abc import Sequence

import numpy as np

from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest, Line


def findings(digest: Digest, key_years: Sequence[int]) -> list[str]:
    times = [int(time) for time in np.flatnonzero(np.isin(digest.years[1:], key_years)) + 1]
    times = times or [len(digest.years) - 1]
    sentences = [_nation(digest, digest.nation, times)] if digest.nation else []
    if len(digest.regions) > 1:
        later = times[:2][-1]  # As a rule this is 2050, or the end if that comes earlier.
        sentences += [_spread(digest, time) for time in (0, later)]
    if digest.nation and digest.nation.mean_age:
        sentences.append(_mean_age(digest, digest.nation.mean_age, times[-1]))
    if digest.nation and digest.nation.births and digest.has_projected_births:
        sentences.append(_births(digest, digest.nation.births, times))
    return sentences


def _nation(digest: Digest, nation: Line, times: Sequence[int]) -> str:
    periods, median = digest.periods(digest.years), nation.summary["median"]
    lower, upper = nation.bounds(level := digest.intervals[0])
    is_known = np.array_equal(lower[times], upper[times])
    steps = [
        f"{median[t]:.2f} in {periods[t]}" + f" ({lower[t]:.2f}–{upper[t]:.2f})" * (not is_known)
        for t in times
    ]
    course = _in_a_row(steps)
    start = f"The TFR of {nation.name} is {median[0]:.2f} in {periods[0]}."
    if is_known:
        return f"{start} Its path is taken as known: {course}."
    return f"{start} Its projected median, with the {level:g}% interval, is {course}."


def _mean_age(digest: Digest, line: Line, time: int) -> str:
    periods, median = digest.periods(digest.years), line.summary["median"]
    lower, upper = line.bounds(digest.intervals[0])
    return (
        f"The nation's mean age at childbearing goes from {median[0]:.1f} in {periods[0]} to "
        f"{median[time]:.1f} in {periods[time]} ({lower[time]:.1f}–{upper[time]:.1f})."
    )


def _births(digest: Digest, line: Line, times: Sequence[int]) -> str:
    periods, median = digest.periods(digest.years), line.summary["median"]
    lower, upper = line.bounds(digest.intervals[0])
    known = np.flatnonzero(np.isfinite(median))
    steps = [
        f"{median[t]:,.0f} in {periods[t]}"
        + f" ({lower[t]:,.0f}–{upper[t]:,.0f})" * bool(upper[t] - lower[t] > 0.5)
        for t in sorted({int(known[0]), int(known[-1]), *(x for x in times if x in known)})
    ]
    return f"The yearly births of all regions are {_in_a_row(steps)}. {what_births_rest_on(digest)}"


def what_births_rest_on(digest: Digest) -> str:
    if digest.total_is_assumed:
        return (
            "The total of births follows from the assumed national TFR and the given number of "
            "women, so it has no interval. It is no more certain than they are."
        )
    if not digest.women_are_projected:
        return "The births are conditional on the women that were given."
    if digest.variant and digest.record.is_reconciled:
        return (
            "The total of births follows from the assumed national TFR, so its interval shows "
            "only how uncertain the number of women is."
        )
    return "The births' intervals include the uncertain number of women."


def _in_a_row(texts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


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
