"""National trajectories, from a bayesTFR simulation or any other source."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bayestfr_bridge import live
from bayestfr_bridge.engines import get_engine
from bayestfr_bridge.prediction import Prediction, read_prediction
from bayestfr_bridge.values import Floats, Ints
from subtfr.countries import Country, as_country, find_country
from subtfr.errors import InputError
from subtfr.notes import counted, listing
from subtfr.periods import last_year_of, period_name, step_name
from subtfr.storage import ancestor_seen, stored_record

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class NationalPaths:
    """One country."""

    country: Country
    step: int
    history_years: Ints
    history: Floats
    years: Ints  # the first is the present
    trajectories: Floats  # time by trajectory


@dataclass(frozen=True, repr=False, eq=False)
class National:
    """National trajectories and history, loaded country by country. `read_national` makes one."""

    source: str
    _countries: tuple[Country, ...]
    _step: int
    _years: Ints
    _load: Callable[[Country], NationalPaths]
    _prediction: Prediction | None = None
    _ancestor_seen: int = 0  # for a regional result, the last year that its national run saw

    @property
    def countries(self) -> dict[int, str]:
        """Names by code."""
        return {c.code: c.name for c in self._countries if c.code is not None}

    def trajectories(self, country: int | str) -> "pd.DataFrame":
        """Year by trajectory, from the present on, with any median shift."""
        import pandas as pd

        paths = self._load(self._find(as_country(country)))
        numbers = pd.RangeIndex(1, paths.trajectories.shape[1] + 1, name="trajectory")
        return pd.DataFrame(paths.trajectories, pd.Index(paths.years, name="year"), numbers)

    def history(self, country: int | str) -> "pd.Series[float]":
        """Past TFR by year."""
        import pandas as pd

        paths = self._load(self._find(as_country(country)))
        return pd.Series(paths.history, pd.Index(paths.history_years, name="year"), name="tfr")

    @property
    def _last_seen(self) -> int:
        """Later than the last observed year if a prediction starts before its data end."""
        label = self._prediction.history_years[-1] if self._prediction else self._years[0]
        return max(last_year_of(int(label), self._step), self._ancestor_seen)

    def _lookup(self, wanted: Country) -> Country | None:
        if self._countries == (Country(),):  # a scenario that names no country
            return wanted
        return find_country(wanted, self._countries)

    def _find(self, wanted: Country) -> Country:
        found = self._lookup(wanted)
        if found is None:
            raise InputError(
                f"{self.source} has no trajectories for {wanted}. Give a code, ISO code or name: "
                f"it has {listing(_closest(wanted, self._countries))}."
            )
        return found

    def __repr__(self) -> str:
        first, last = (period_name(year, self._step) for year in self._years[[0, -1]])
        return (
            f"National TFR from {self.source}: {counted(len(self._countries), 'country')}, "
            f"{step_name(self._step)}, observed to {first}, projected to {last}"
        )


def _closest(wanted: Country, countries: tuple[Country, ...]) -> list[Country]:
    from difflib import SequenceMatcher

    return sorted(countries, key=lambda c: -SequenceMatcher(None, wanted.name, c.name).ratio())


def read_national(
    source: Any,
    *,
    subdir: str = "predictions",
    engine: str = "auto",
    years: Any = None,
    country: int | str | None = None,
    present_year: int | None = None,
) -> National:
    """Opens national trajectories.

    Args:
        source: A bayesTFR simulation's folder, or a live `bayesTFR.prediction` through rpy2.
            A CSV file or DataFrame with the columns LocID, Year, Trajectory and TF. A DataFrame
            or array of years by trajectories. Or a regional result, as a `Projection` or its
            folder, whose regions then stand in for countries.
        subdir: The simulation's prediction folder.
        engine: "rpy2", "rdata" (needs no R), or "auto" for rpy2 where it starts.
        years: An array's years. Five-year periods go by their label: 2018 for 2015-2020.
        country: The country that an array or a table without LocID describes.
        present_year: In a table or array, the last observed year; by default the first.
    """
    if isinstance(source, National):
        return source
    if live.is_r_object(source):
        return _from_prediction(live.prediction_from_r(source), "the R object")
    if isinstance(source, str | os.PathLike):
        source = Path(source).expanduser()
        if not source.exists():
            raise InputError(f"The national simulation {source} is missing.")
        if source.is_dir() or source.suffix == ".rda":
            folder = _regional_folder(source, subdir) or source
            return _from_prediction(
                read_prediction(folder, get_engine(engine), subdir), str(source)
            )
    from subtfr.scenarios import read_scenarios

    return read_scenarios(source, years, country, present_year)


def _regional_folder(folder: Path, subdir: str) -> Path | None:
    """The one country of a regional result that has no national run beside it."""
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


def _from_prediction(prediction: Prediction, source: str) -> National:
    countries = tuple(map(Country, prediction.codes, prediction.names))

    def load(country: Country) -> NationalPaths:
        index = prediction.codes.index(country.code or 0)
        history = prediction.history[index]
        trajectories = prediction.trajectories(prediction.codes[index])
        if np.any(history < 0) or np.isinf(history).any():
            raise InputError(
                f"{prediction.directory / 'prediction.rda'} has an impossible history."
            )
        years = prediction.history_years
        return NationalPaths(
            country, prediction.step, years, history, prediction.years, trajectories
        )

    seen = ancestor_seen(stored_record(prediction.directory.parent))
    return National(source, countries, prediction.step, prediction.years, load, prediction, seen)
