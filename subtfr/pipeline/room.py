"""Refuses a job that cannot fit in memory or on the disk, as early as its size is known."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from subtfr.base import limits
from subtfr.base.notes import flags
from subtfr.methods.align import doubles_to_align
from subtfr.national.options import END_YEAR, TRAJECTORIES
from subtfr.observed.country_table import CountryTable
from subtfr.observed.on_groups import groups_of
from subtfr.pipeline.inputs import Inputs
from subtfr.pipeline.options import ProjectOptions
from subtfr.pipeline.plans import Plan

_DOUBLES_FOR_A_RATE = 40  # A rate's lines in the text files take the room of this many numbers.


def check_room_before_the_fit(inputs: Inputs, options: ProjectOptions) -> None:
    """Make the checks of the later steps now, since a fit of very many trajectories takes long.

    The sizes come from the table. Where one is not yet certain, the smaller is taken, and the
    step itself checks again.
    """
    count = options.trajectories or TRAJECTORIES
    end_year = options.end_year or END_YEAR
    all_trajectories = 0
    for table in inputs.tables:
        step = 5 if options.annual is False else table.step
        present = options.start_year - 1 if options.start_year else int(table.years[-1])
        years = max(end_year - int(table.years[0]), 0) // step + 1
        periods = max(end_year - present, 0) // step + 1
        regions = int(np.isfinite(table.observed).any(axis=1).sum())

        limits.check_memory(doubles_to_align(years, regions, count), str(table.country))
        if inputs.wants_ages or options.reconciles_births:
            needed = limits.doubles_for_ages(years, _age_group_count(table, inputs), count)
            limits.check_memory(needed, f"The ages of {table.country}")
        if options.method == "bhm":
            needed = limits.doubles_for_the_bhm(regions, periods, count)
            limits.check_memory(needed, f"The BHM for {table.country}")
        all_trajectories += regions * periods * count
    _check_room_for_the_result(all_trajectories * len(inputs.by_variant()), 0, options)


def _age_group_count(table: CountryTable, inputs: Inputs) -> int:
    """Return the number of age groups: the fewest, if the file of ages has several countries."""
    sources = inputs.regional.ages.countries if inputs.regional.ages else [table]
    counts = []
    for source in sources:
        by_age = [area.by_age for area in (source, source.total) if area and area.by_age]
        with_rates = [rows for rows in by_age if np.isfinite(rows.data["rate"]).any()]
        if with_rates:
            counts.append(len(groups_of(with_rates)))
    return min(counts, default=0)


def check_room(plans: Sequence[Plan], options: ProjectOptions) -> None:
    """Refuse the plans if their results would not fit on the disk, or in memory."""
    doubles = sum(math.prod(plan.data.shape) for plan in plans)
    rates = 0
    for plan in plans:
        if plan.ages:
            regions, periods, _ = plan.data.shape
            rates += regions * periods * len(plan.ages.ages)
    _check_room_for_the_result(doubles, rates, options)


def _check_room_for_the_result(doubles: int, rates: int, options: ProjectOptions) -> None:
    if options.out is None:
        remedy = f"Give {flags.out}, so that regions go straight to disk, or lower"
        limits.check_memory(doubles, "The projection", remedy)
    else:
        limits.check_disk(doubles + _DOUBLES_FOR_A_RATE * rates, Path(options.out))
