"""Looks over every finished projection for what a careful demographer would catch.

A check takes the `ProjectionFacts` and yields warnings. Each says how large the problem is and what
to type instead. What needs no action is yielded as a `Note` of the kind CAUTION.
Adding one means one function and one line in `CHECKS`.
"""

from dataclasses import replace

from subtfr.base.bound import PUBLISHED
from subtfr.base.notes import Note, NoteKind, Notes
from subtfr.results.checks import births, bound, course, inputs, intervals, surveys
from subtfr.results.checks.facts import ProjectionFacts

PROBABILITIES = (0.025, *PUBLISHED)  # the quantiles that the checks look at
CHECKS = (
    inputs.unlikely_options,
    inputs.ended_series,
    inputs.unfollowed_national_row,
    surveys.far_from_earlier_surveys,
    intervals.contradicted_by_the_past,
    intervals.too_few_trajectories,
    bound.shaped_by_the_bound,
    course.first_step_jumps,
    course.strays_from_the_nation,
    births.imply_another_tfr,
)


def review(facts: ProjectionFacts) -> Notes:
    """Run every check, and return what they find. A plain text becomes a warning."""
    notes = Notes()
    for check in CHECKS:
        for finding in check(facts):
            note = finding if isinstance(finding, Note) else Note(finding, NoteKind.WARNING)
            notes.append(replace(note, place=str(facts.data.country)))
    return notes
