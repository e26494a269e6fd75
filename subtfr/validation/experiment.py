"""`validate`: the paper's out-of-sample experiment, for any set of methods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from subtfr.arguments import checked_seed, optional_whole, optional_year
from subtfr.errors import InputError, as_list, whole_number
from subtfr.inputs import Inputs, open_inputs
from subtfr.limits import LAST_YEAR, MAX_TRAJECTORIES
from subtfr.national import National
from subtfr.notes import Notes, announce, collected, counted
from subtfr.parallel import with_progress
from subtfr.periods import has_values, last_year_of
from subtfr.pipeline import project
from subtfr.tables.regional import CountryTable
from subtfr.tables.weights import WeightTable
from subtfr.validation import national_runs
from subtfr.validation.results import Validation
from subtfr.validation.scores import score_country
from subtfr.validation.variants import Variant, choose_variants, with_estimate


@dataclass(frozen=True)
class Trial:
    """One country at one cut. `past` is all that the forecast is given."""

    cut: int
    national: National
    past: CountryTable
    held_out: CountryTable


def validate(
    regional: Any,
    national: Any,
    *,
    methods: Any = None,
    countries: Any = None,
    through: int | None = None,
    horizon: int | None = None,
    given_national: bool = False,
    cuts: Any = None,
    rerun: Any = None,
    iterations: int = 3000,
    trajectories: int | None = None,
    seed: int | None = None,
    min_tfr: float = 0.5,
    phi: float | None = None,
    sigma: float | None = None,
    estimate: bool = False,
    correlation: Any = None,
    weights: Any = None,
    reconcile: bool = False,
    parent: int | str | None = None,
    threads: int | None = None,
) -> Validation:
    """Hides the regional values after a cut, forecasts them with each method, and scores.

    Args:
        methods: By default all that these inputs allow.
        through: The last year to score.
        horizon: The most years ahead to score.
        given_national: Take the observed national path as known, to test the regional model alone.
        cuts: The last years that forecasts may see; by default the national run's last observed.
        rerun: A folder in which bayesTFR fits the national model again up to each cut.
        iterations: Of each chain of that re-run.
        estimate: Estimate phi and sigma from the values up to each cut.
        correlation: One or several of the BHM's estimators, or "all".

    The other arguments are those of `project`.

    Raises:
        InputError: If the national run has seen the held-out years.
    """
    seed, notes = checked_seed(seed), Notes()
    last_year = optional_year(through, "--through") or LAST_YEAR
    reach = optional_whole(horizon, "--horizon", 1) or LAST_YEAR
    count = optional_whole(trajectories, "--trajectories", 2, MAX_TRAJECTORIES)
    inputs = open_inputs(regional, national, countries, parent)
    options = {
        "phi": phi,
        "sigma": sigma,
        "estimate": estimate or None,
        "correlation": as_list(correlation) or None,
    }
    variants = choose_variants(methods, options, bool(reconcile), inputs, given_national, notes)
    weight_table = inputs.read_weights(weights)
    shared = {"seed": seed, "min_tfr": min_tfr, "trajectories": count, "threads": threads}
    frames, left_out = [], 0
    for cut in _checked_cuts(cuts, inputs, given_national, rerun):
        end = min(last_year, cut + reach, _last_value_year(inputs))
        if given_national:
            run = national_runs.with_known_path(inputs.national, count)
        elif rerun is not None:
            length = whole_number(iterations, "--iterations", 30)
            run = national_runs.rerun(inputs.national, Path(rerun), cut, end, length, seed)
        else:
            run = inputs.national
        trials, lost = _trials(inputs.tables, run, cut, end)
        own = (
            with_estimate(variants, inputs.tables, run, cut, notes)
            if estimate and trials
            else variants
        )
        for trial in with_progress(trials, len(trials), f"Cut {cut}"):
            frames += _forecasts(trial, own, inputs, weight_table, shared, notes)
        left_out += lost
        if not trials:
            notes.warn(f"The cut {cut} leaves nothing to score.")
    if not frames:
        raise _nothing_to_score(inputs.national, given_national)
    if left_out:
        notes.add(f"Left out {counted(left_out, 'regional series')} without data before the cut.")
    announce(dict.fromkeys(notes))
    return Validation(pd.concat(frames, ignore_index=True), bool(given_national), left_out, seed)


def _checked_cuts(cuts: Any, inputs: Inputs, given_national: bool, rerun: Any) -> list[int]:
    years = sorted({optional_year(cut, "--cut") or 0 for cut in as_list(cuts)})
    if given_national and rerun is not None:
        raise InputError("Give either --given-national or --rerun.")
    if given_national or rerun is not None:
        if not years:
            raise InputError("--given-national and --rerun need at least one --cut.")
        step = inputs.tables[0].step
        return sorted({year - year % step for year in years})
    years = years or [national_runs.last_observed_year(inputs.national)]
    national_runs.refuse_if_seen(inputs.national, years[0])
    return years


def _last_value_year(inputs: Inputs) -> int:
    return max(last_year_of(int(table.years[-1]), table.step) for table in inputs.tables)


def _nothing_to_score(national: National, given_national: bool) -> InputError:
    seen = national._last_seen
    if given_national:
        return InputError(
            "Nothing to score: no region has values both up to a --cut and after it, within "
            f"--through, --horizon and the national history, which ends in {seen}."
        )
    return InputError(
        f"The national run has seen every year up to {seen}, and the table has no later value to "
        f"score (within --through and --horizon). {national_runs.WAYS_ON}"
    )


def _trials(
    tables: Sequence[CountryTable], national: National, cut: int, end: int
) -> tuple[list[Trial], int]:
    """Also the number of regions that have held-out values but nothing to forecast them from."""
    end = min(end, national_runs.last_projected_year(national))
    trials, lost = [], 0
    for table in tables:
        # A period that straddles the cut is neither seen nor scored.
        unseen = table.years - last_year_of(0, table.step) > cut
        future = np.where(unseen, table.through(end).observed, np.nan)
        past = table.through(cut)
        first_year = national._load(table.country).history_years[0]
        has_past = has_values(past.observed[:, table.years >= first_year])
        has_future = has_values(future)
        lost += int(np.count_nonzero(has_future & ~has_past))
        if np.any(has_past & has_future):
            trials.append(
                Trial(cut, national, past.keeping(has_past), replace(table, observed=future))
            )
    return trials, lost


def _forecasts(
    trial: Trial,
    variants: Sequence[Variant],
    inputs: Inputs,
    weights: WeightTable | None,
    shared: Mapping[str, Any],
    notes: Notes,
) -> list[pd.DataFrame]:
    table = replace(inputs.regional, _countries=(trial.past,))
    last = trial.held_out.years[np.isfinite(trial.held_out.observed).any(axis=0)][-1]
    # One national period more, so that annual values are interpolated towards it.
    end = min(
        int(last) + trial.national._step - 1, national_runs.last_projected_year(trial.national)
    )
    span: dict[str, Any] = {"start_year": trial.cut + 1, "end_year": end}
    known_weights = weights and weights.through(trial.cut)
    frames = []
    for variant in variants:
        with collected() as said:
            result = project(
                table, trial.national, weights=known_weights, **span, **shared, **variant.options
            )
        notes += [note for note in said if note.warning]
        scores = score_country(next(iter(result.values()))._data, trial.held_out, trial.cut)
        frames.append(scores.assign(method=variant.label)[["method", *scores.columns]])
    return frames
