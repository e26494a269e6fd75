"""National trajectories from a bayesTFR prediction."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from bayestfr_bridge.posterior import Posterior, read_posterior
from bayestfr_bridge.prediction import Prediction
from subtfr.base.countries import Country
from subtfr.base.errors import InputError
from subtfr.base.notes import Notes, listing, quoted
from subtfr.base.periods import last_year_of
from subtfr.national.data import NationalData, NationalPaths
from subtfr.national.origin import Origin


def regional_folder(folder: Path, subdir: str) -> Path | None:
    """Return the country's folder if `folder` is a regional result, and None for a national run."""
    results = sorted(
        path.parent.parent for path in folder.glob("subnat/c*/predictions/prediction.rda")
    )
    if not results or (folder / subdir).exists() or (folder / "bayesTFR.mcmc.meta.rda").exists():
        return None
    if len(results) > 1:
        raise InputError(
            f"{folder} holds several countries' regions: give one of {listing(results)}."
        )
    return results[0]


def from_prediction(
    prediction: Prediction, source: str, ancestor_seen: int, origin_of: Callable[[Country], Origin]
) -> NationalData:
    """Return a bayesTFR prediction as a source of national trajectories.

    For a regional result, `ancestor_seen` is the last year of data behind the national run that it
    came from, and `origin_of` says what each region inherits from that run.
    """
    countries = tuple(map(Country, prediction.codes, prediction.names))

    def load(country: Country) -> NationalPaths:
        index = prediction.codes.index(country.code or 0)
        history = prediction.history[index]
        trajectories = prediction.trajectories(prediction.codes[index])
        if np.any(history < 0) or np.isinf(history).any():
            raise InputError(
                f"{prediction.directory / 'prediction.rda'} has an impossible history."
            )
        origin = origin_of(countries[index])
        return NationalPaths(
            country,
            prediction.step,
            prediction.history_years,
            history,
            prediction.years,
            trajectories,
            origin=replace(origin, shifted=origin.shifted or country.code in prediction.shifts),
            notes=tuple(unread_shifts(prediction)),
            observed=prediction.observed[index],
        )

    posterior = partial(_posterior, prediction)
    last_seen = max(last_year_of(int(prediction.history_years[-1]), prediction.step), ancestor_seen)
    return NationalData(
        source, countries, prediction.step, prediction.years, load, last_seen, prediction, posterior
    )


def _posterior(prediction: Prediction, country: Country) -> Posterior:
    return read_posterior(prediction, country.code or 0)


def unread_shifts(prediction: Prediction) -> Notes:
    """Warn of fields of the prediction that look like a shift of the median and were not used."""
    notes = Notes()
    if prediction.unread_shifts:
        notes.warn(
            f"{prediction.directory / 'prediction.rda'} has {quoted(prediction.unread_shifts)}, "
            "which may shift its trajectories and was not applied. Compare the medians with "
            "tfr.trajectories.table() in R, or give bayesTFR's ascii_trajectories.csv."
        )
    return notes
