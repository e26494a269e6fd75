"""A national run that is fair to use at a cut: as it is, with its path known, or fitted again."""

import shutil
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from bayestfr_bridge import live
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.guard import check_outputs
from subtfr.base.notes import Note, flags
from subtfr.base.options.declaring import Input
from subtfr.base.paths import as_path
from subtfr.base.periods import has_values, last_year_of
from subtfr.national import UN_MODEL
from subtfr.national.data import NationalData, NationalPaths
from subtfr.national.fitting import fit_nations, not_served
from subtfr.national.settings import FitSettings
from subtfr.observed.country_table import CountryTable
from subtfr.pipeline.inputs import Inputs
from subtfr.pipeline.sources import open_national

WAYS_ON = (
    f"Leave out {flags.national}, so that the nation is fitted up to each cut; or use a run that "
    f"ends earlier; or test the regional model alone with {flags.given_national}; or have bayesTFR "
    f"fit the national model again with {flags.rerun} and {flags.cut}."
)


def last_observed_year(national: NationalData) -> int:
    return last_year_of(int(national.years[0]), national.step)


def last_projected_year(national: NationalData) -> int:
    return last_year_of(int(national.years[-1]), national.step)


def refuse_if_seen(national: NationalData, cut: int) -> None:
    if national.last_seen > cut:
        raise InputError(
            f"The national run was fitted to data up to {national.last_seen}, so it has "
            f"seen the years held out after {cut}, and its forecasts would look too good. {WAYS_ON}"
        )


def with_known_path(national: NationalData, trajectories: int | None) -> NationalData:
    """Return the run with the observed history as every trajectory, and with nothing projected."""

    def load(country: Country) -> NationalPaths:
        paths = national.load(country)
        count = trajectories or max(paths.trajectories.shape[1], 1000)
        present = np.full((1, count), paths.history[-1])  # (time, trajectory)
        return replace(paths, years=paths.history_years[-1:], trajectories=present)

    return replace(national, years=national.years[:1], load=load, prediction=None, posterior=None)


def fitted_up_to(inputs: Inputs, cut: int, settings: FitSettings) -> NationalData:
    """Fit the nations. Neither their series, nor the weights, nor the world go past the cut."""
    known = _tables_up_to(inputs, cut)
    if not known:
        raise InputError(f"The table has no value up to {flags.cut(cut)}.")
    weights = inputs.weights and inputs.weights.through(cut)
    return fit_nations(known, weights, replace(settings, through=cut))


def _tables_up_to(inputs: Inputs, cut: int) -> list[CountryTable]:
    """Return the tables as they stood at the cut, without those that had no value yet."""
    tables = [table.through(cut) for table in inputs.tables]
    return [table for table in tables if has_values(table.observed).any()]


def notes_on_the_model(inputs: Inputs, cuts: Iterable[int], name: str) -> list[Note]:
    """Name each country that keeps the UN's model at some cut."""
    if name == UN_MODEL:
        return []
    note_by_country: dict[int | None, Note] = {}
    for cut in cuts:
        note_by_country |= not_served(_tables_up_to(inputs, cut), inputs.weights, name)
    return list(note_by_country.values())


def unused_folder(reruns: Path, cut: int) -> Path:
    """Return the folder for bayesTFR's fit up to this cut. One that exists is never touched."""
    folder = as_path(reruns) / f"to-{cut}"
    if folder.exists() or folder.is_symlink():
        raise InputError(
            f"{folder} exists. Give {folder / 'run'} as {flags.national}, or another {flags.rerun}."
        )
    check_outputs([], folders=[folder])
    return folder


def rerun(
    national: NationalData, folder: Path, cut: int, end: int, iterations: int, seed: int
) -> NationalData:
    """Have bayesTFR fit its model to the run's own history up to the cut."""
    prediction = national.prediction
    if prediction is None:
        raise InputError(
            f"{flags.rerun} needs a bayesTFR simulation, for the history of all its countries."
        )
    if cut % prediction.step or not prediction.history_years[0] + 15 <= cut <= national.last_seen:
        raise InputError(
            f"{flags.rerun}: the cut {cut} must end a period well inside the national history."
        )
    if prediction.step == 5 and (prediction.history_years[0] != 1953 or cut > 2020):
        raise InputError(
            f"{flags.rerun} takes five-year runs only with a history from 1950 and a cut up to "
            "2020."
        )
    folder = unused_folder(folder, cut)
    known = prediction.history_years <= cut
    # bayesTFR lists first the countries that its world was estimated from.
    estimated_count = prediction.settings.get("nr_countries_estimation", np.inf)
    is_in_estimation = np.arange(len(prediction.codes)) < estimated_count
    history = {
        "codes": list(prediction.codes),
        "names": list(prediction.names),
        "include": np.where(is_in_estimation, 2, 1).tolist(),  # bayesTFR's include_code
        "years": prediction.history_years[known].tolist(),
        "values": prediction.history[:, known].ravel(order="F").tolist(),
    }
    settings = {
        "annual": prediction.step == 1,
        "ar.phase2": bool(prediction.settings.get("ar.phase2")),
    }
    arguments = {"end.year": end + 5, "nr.traj": min(prediction.trajectory_count, iterations)}
    try:
        live.run_bayestfr(
            "rerun_national", history=history, settings=settings, folder=folder, cut=cut,
            iterations=iterations, seed=seed % 2**31, **arguments,
        )  # fmt: skip
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    return open_national(Input(folder / "run", {}))
