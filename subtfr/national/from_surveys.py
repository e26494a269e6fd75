"""Widens the paths of a nation that starts from a survey, and advises a better source."""

from dataclasses import replace

import numpy as np

from subtfr.base.notes import NATIONAL_COMMAND, Note, NoteKind, Notes, counted, flags
from subtfr.national.data import NationalPaths
from subtfr.observed.country_table import CountryTable
from subtfr.surveys.nation import lasting_error, with_lasting_error

_FEW_SURVEYS = 10


def with_survey_error(
    paths: NationalPaths, table: CountryTable, seed: int, min_tfr: float
) -> NationalPaths:
    """Give the paths the lasting error of the table's last survey, from the present on."""
    error = lasting_error(table)
    if not error:
        return paths
    trajectories = with_lasting_error(paths.trajectories, error, seed, paths.country.code or 0)
    lowest = np.minimum(paths.trajectories, min_tfr)
    notes = Notes(paths.notes)
    message = (
        f"{paths.country}: the nation starts from a survey, so each of its paths has a lasting "
        f"error with a standard deviation of {error:.1%}."
    )
    notes.append(Note(message, NoteKind.CAUTION))

    surveys = 0 if paths.observed is None else int(np.isfinite(paths.observed).sum())
    if 0 < surveys <= _FEW_SURVEYS:
        notes.warn(
            f"{paths.country}: the nation's whole history is {counted(surveys, 'value')} from "
            "surveys, and one high or low survey sets its pace. A longer series is a better "
            f"source, such as the UN's World Population Prospects. Fit it with {NATIONAL_COMMAND}, "
            f"and give the result as {flags.national}."
        )
    return replace(
        paths,
        trajectories=np.maximum(trajectories, lowest),
        origin=replace(paths.origin, survey_error=error),
        notes=tuple(notes),
    )
