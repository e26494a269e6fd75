"""Runs the forecasts of a validation, from each cut and by each candidate."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from subtfr.base.errors import InputError
from subtfr.base.limits import LAST_YEAR
from subtfr.base.notes import Notes, collected, counted, flags
from subtfr.base.periods import has_values, last_year_of
from subtfr.base.threads import with_progress
from subtfr.evidence.options import ValidationOptions
from subtfr.evidence.validation import national_runs
from subtfr.evidence.validation.age_scores import score_ages
from subtfr.evidence.validation.birth_scores import score_births
from subtfr.evidence.validation.candidates import Candidates, choose_candidates, with_estimate
from subtfr.evidence.validation.cuts import checked_cuts, last_value_year
from subtfr.evidence.validation.national_scores import score_nations
from subtfr.evidence.validation.results import Validation
from subtfr.evidence.validation.scores import score_country
from subtfr.evidence.validation.surveys import as_surveyed
from subtfr.methods import METHODS
from subtfr.national.data import KEEPS_FIVE_YEARS, NationalData
from subtfr.national.settings import FitSettings
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.inputs import Inputs
from subtfr.pipeline.options import ProjectOptions
from subtfr.pipeline.room import check_room_before_the_fit
from subtfr.pipeline.steps import run_projection
from subtfr.women.cohorts import YEARS_AHEAD
from subtfr.women.counted_women import counts_to_project


@dataclass(frozen=True)
class Trial:
    """One country at one cut. `past` is all that the forecast is given."""

    cut: int
    national: NationalData
    past: CountryTable
    held_out: CountryTable
    knows_nation: bool  # whether the national path after the cut is given


class Scored(NamedTuple):
    """The forecasts of one candidate in one trial, with their scores."""

    tfr: pd.DataFrame
    ages: pd.DataFrame | None
    births: pd.DataFrame | None


def run_trials(
    inputs: Inputs,
    validation: ValidationOptions,
    given: ProjectOptions,
    notes: Notes,
    *,
    only_tfr: bool = False,
) -> Validation:
    """Forecast every country from every cut with every candidate, and score the forecasts."""
    last_year = min(validation.through or LAST_YEAR, last_value_year(inputs.tables))
    cuts = checked_cuts(validation, inputs, last_year)
    if validation.rerun is not None and not validation.given_national:
        for cut in cuts:  # Each fit takes long, so no folder may be refused after the first.
            national_runs.unused_folder(Path(validation.rerun), cut)
    candidates = choose_candidates(validation, given, inputs, cuts, notes)
    scored: list[Scored] = []
    nations = []
    left_out = 0
    for cut in cuts:
        end = min(last_year, cut + (validation.horizon or LAST_YEAR))
        national = _national_at(inputs, validation, given, cut, end)
        trials, without_past = _trials(inputs.tables, national, cut, end, validation.given_national)
        at_the_cut = candidates
        if given.estimate and trials:
            tables = [table for table in inputs.tables if national.lookup(table.country)]
            at_the_cut = with_estimate(candidates, tables, national, cut, notes)
        for trial in with_progress(trials, len(trials), f"Cut {cut}"):
            wants_births = not only_tfr and _can_score_births(trial, inputs, given, notes)
            scored += _forecasts(trial, at_the_cut, inputs, given.by_age, wants_births, notes)
        if inputs.is_table_alone and not validation.given_national and validation.rerun is None:
            nations += score_nations(inputs, _settings(inputs, given, cut, end), national, cut, end)
        left_out += without_past
        if not trials:
            notes.warn(f"The cut {cut} leaves nothing to score.")
    if not scored:
        raise _nothing_to_score(inputs.national, validation.given_national or inputs.is_table_alone)
    if left_out:
        notes.add(f"Left out {counted(left_out, 'regional series')} without data before the cut.")
    forecasts = pd.concat([forecast.tfr for forecast in scored], ignore_index=True)
    of_ages, of_births = _of_ages_and_births(scored, given)
    return Validation(
        forecasts,
        validation.given_national,
        left_out,
        given.seed,
        of_ages,
        of_births,
        _joined(nations),
        against_surveys=inputs.regional.has_errors,
    )


def _of_ages_and_births(
    scored: Sequence[Scored], given: ProjectOptions
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """Join the scores of the ages and of the births. Those that were asked for must be there."""
    of_ages = _joined(forecast.ages for forecast in scored)
    of_births = _joined(forecast.births for forecast in scored)
    if given.by_age and of_ages is None:
        raise InputError(
            f"{flags.by_age} needs regions with rates by age both up to a cut and after it."
        )
    if given.project_women and of_births is None:
        raise InputError(
            f"{flags.project_women} needs counted births after a cut, and up to it rates by age "
            f"and two counts of the women by age. They come from the table, or from the files of "
            f"{flags.ages} and {flags.population}."
        )
    return of_ages, of_births


def _joined(frames: Iterable[pd.DataFrame | None]) -> pd.DataFrame | None:
    filled = [frame for frame in frames if frame is not None and len(frame)]
    return pd.concat(filled, ignore_index=True) if filled else None


def _national_at(
    inputs: Inputs, validation: ValidationOptions, given: ProjectOptions, cut: int, end: int
) -> NationalData:
    """Return the national run from which the regions are forecast at this cut."""
    seed = given.seed
    if validation.given_national:
        return national_runs.with_known_path(inputs.national, given.trajectories)
    if validation.rerun is not None:
        return national_runs.rerun(
            inputs.national, Path(validation.rerun), cut, end, validation.iterations, seed
        )
    if inputs.is_table_alone:
        _check_room(inputs, given, cut, end)
        return national_runs.fitted_up_to(inputs, cut, _settings(inputs, given, cut, end))
    return inputs.national


def _check_room(inputs: Inputs, given: ProjectOptions, cut: int, end: int) -> None:
    """The trials hold one country in memory at a time."""
    options = replace(given, start_year=cut + 1, end_year=end, reconcile=False)
    for table in inputs.tables:
        regional = replace(inputs.regional, countries=(table,))
        trial = replace(inputs, regional=regional, wants_ages=given.by_age or given.project_women)
        check_room_before_the_fit(trial, options)


def _settings(inputs: Inputs, given: ProjectOptions, cut: int, end: int) -> FitSettings:
    usual = FitSettings.under_regions(
        given.seed, max(end, cut + 5), given.trajectories, given.min_tfr
    )
    return replace(usual, world=inputs.world, national_model=given.national_model)


def _nothing_to_score(national: NationalData, cuts_are_free: bool) -> InputError:
    seen = national.last_seen
    if cuts_are_free:
        return InputError(
            "Nothing to score: no region has values both up to a cut and after it, within "
            f"{flags.through}, {flags.horizon} and the national history, which ends in {seen}."
        )
    return InputError(
        f"The national run has seen every year up to {seen}, and the table has no later value to "
        f"score (within {flags.through} and {flags.horizon}). {national_runs.WAYS_ON}"
    )


def _trials(
    tables: Sequence[CountryTable], national: NationalData, cut: int, end: int, knows_nation: bool
) -> tuple[list[Trial], int]:
    """Split each country's table at the cut.

    Also return the number of regions that have held-out values but nothing to forecast them from.
    """
    end = min(end, national_runs.last_projected_year(national))
    trials = []
    without_past = 0
    for table in tables:
        # A period that straddles the cut is neither seen nor scored.
        unseen = table.years - last_year_of(0, table.step) > cut
        future = np.where(unseen, table.through(end).observed, np.nan)
        past = table.through(cut)
        is_known = national.lookup(table.country) is not None
        first_year = national.load(table.country).history_years[0] if is_known else LAST_YEAR
        has_past = has_values(past.observed[:, table.years >= first_year])
        has_future = has_values(future)
        without_past += int(np.count_nonzero(has_future & ~has_past))
        if np.any(has_past & has_future):
            held_out = replace(table, observed=future)
            trials.append(Trial(cut, national, past.keeping(has_past), held_out, knows_nation))
    return trials, without_past


def _forecasts(
    trial: Trial,
    candidates: Candidates,
    inputs: Inputs,
    wants_ages: bool,
    wants_births: bool,
    notes: Notes,
) -> list[Scored]:
    """Project one trial with each candidate, and score it."""
    has_a_value = np.isfinite(trial.held_out.observed).any(axis=0)
    last_held_out = int(trial.held_out.years[has_a_value][-1])
    # One national period more, so that annual values are interpolated towards it.
    end = min(
        last_held_out + trial.national.step - 1, national_runs.last_projected_year(trial.national)
    )
    wants_ages = wants_ages and trial.past.has_ages
    inputs = replace(
        inputs.under(trial.national),
        regional=replace(inputs.regional, countries=(trial.past,)),
        weights=inputs.weights and inputs.weights.through(trial.cut),
        wants_ages=wants_ages or wants_births,
    )
    scored = []
    for label, options in candidates.items():
        if trial.national.five_year_fit and METHODS[options.method].needs_posterior:
            notes.add(f"{options.method} {KEEPS_FIVE_YEARS}")
        from_the_cut = replace(
            options, start_year=trial.cut + 1, end_year=end, annual=None, project_women=wants_births
        )
        with collected() as notes_of_the_run:
            (result,) = run_projection(inputs, from_the_cut, is_trial=True).loaded()
        notes += [note for note in notes_of_the_run if note.warning]
        surveyed = as_surveyed(result, trial.held_out, inputs.weights, trial.knows_nation)
        scores_of_candidate = Scored(
            score_country(surveyed, trial.held_out, trial.cut),
            score_ages(result, trial.held_out, trial.cut) if wants_ages else None,
            score_births(result, trial.held_out, trial.cut) if wants_births else None,
        )
        for frame in scores_of_candidate:
            if frame is not None:
                frame.insert(0, "method", label)
        scored.append(scores_of_candidate)
    return scored


def _can_score_births(trial: Trial, inputs: Inputs, given: ProjectOptions, notes: Notes) -> bool:
    past = trial.past
    if past.births is None or past.women is None or not (past.has_ages or inputs.regional.ages):
        return False
    # Births take many times as long as TFR, so they are scored unasked only from a whole
    # population.
    has_all_ages = past.women.ages.first[0] == 0
    if not (given.project_women or has_all_ages):
        notes.add(
            f"The table has births and women. To score births too, give {flags.project_women}."
        )
        return False
    try:
        counts = counts_to_project(past)
    except InputError as error:
        notes.add(f"Births are not scored from {trial.cut}. {error.message}")
        return False
    end_of_the_women = counts.times[-1] + YEARS_AHEAD
    end_of_the_first_period = trial.cut + past.step + 1
    return bool(end_of_the_women > end_of_the_first_period)
