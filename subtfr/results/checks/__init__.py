"""Looks over every finished projection for what a careful demographer would catch.

A check takes a `Finished` and yields warnings. Each says how large the problem is and what to
type instead. Adding one means one function and one line in `CHECKS`.
"""

from subtfr.base.notes import Notes
from subtfr.results.checks import bound, course, inputs, intervals
from subtfr.results.checks.finished import Finished

PROBABILITIES = (0.025, 0.5)  # the quantiles that they look at
CHECKS = (
    inputs.slips,
    inputs.ended_series,
    inputs.unfollowed_national_row,
    intervals.contradicted_by_the_past,
    intervals.too_few_trajectories,
    bound.shaped_by_the_bound,
    course.first_step_jumps,
    course.strays_from_the_nation,
)


def review(finished: Finished) -> Notes:
    notes = Notes()
    for check in CHECKS:
        for text in check(finished):
            notes.warn(f"{finished.data.country}: {text}")
    return notes
