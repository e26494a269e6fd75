"""National trajectories, as every source hands them on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from bayestfr_bridge.posterior import Posterior
from bayestfr_bridge.prediction import Prediction
from bayestfr_bridge.values import Floats, Ints
from subtfr.base.countries import Country, find_country
from subtfr.base.errors import InputError
from subtfr.base.notes import Note, flags, listing
from subtfr.base.options.declaring import Input
from subtfr.base.periods import five_year_means, label_holding, period_name
from subtfr.national.origin import Origin

if TYPE_CHECKING:
    from subtfr.national.figures import Figures

SourceKind = Literal[
    "simulation",  # trajectories with their history
    "scenario",  # trajectories from a table, which may have no history
    "variant",  # one path that is taken as known
    "published",  # a median with its bounds
]

KEEPS_FIVE_YEARS = (
    "uses the five-year national model, though the table is annual. Its forecast differs from the "
    f"means of the annual model, which a projection with {flags.five_year} otherwise gives."
)
LOWEST_TFR = 0.01  # of a nation, even with --min-tfr 0, since we divide by it


@dataclass(frozen=True)
class NationalPaths:
    """The history and the trajectories of one country."""

    country: Country
    step: int
    history_years: Ints
    history: Floats
    years: Ints  # the first is the present
    trajectories: Floats  # (time, trajectory)
    origin: Origin = field(default_factory=Origin)
    notes: tuple[Note, ...] = ()  # to be said wherever they are used
    observed: Floats | None = None  # the history without what was filled in


@dataclass(frozen=True, eq=False)
class NationalData:
    """A source of national trajectories, whose countries are loaded one at a time."""

    source: str
    countries: tuple[Country, ...]
    step: int
    years: Ints  # the first is the present
    load: Callable[[Country], NationalPaths]
    last_seen: int  # the last year of any data behind it, which may be after the present
    prediction: Prediction | None = None
    posterior: Callable[[Country], Posterior] | None = None  # draw i made trajectory i
    record: Mapping[str, Any] = field(default_factory=dict)  # of a fit of our own
    kind: SourceKind = "simulation"
    figures: "Figures | None" = None  # what a source of the kind "published" says
    # Where annual paths were averaged: the five-year fit, whose parameters the BHM needs.
    five_year_fit: "NationalData | None" = None
    # Of a regional result with births: a region's years with births, and its median births.
    births: Callable[[Country], tuple[Ints, Floats]] | None = None
    read_from: Input | None = None  # the file and its options, for the stored job
    # Where only half of the trajectories are the UN model's: its draws, for bayesTFR to look at.
    posterior_of_un_half: Callable[[Country], Posterior] | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A pickle cannot hold the functions that load a country, so it holds their results."""
        state = dict(vars(self))
        kept: dict[Country, NationalPaths | str] = {}
        for country in self.countries:
            try:
                kept[country] = self.load(country)
            except InputError as error:  # A run may lack a country that nobody will ask for.
                kept[country] = str(error)
        state["load"] = partial(_kept_paths, kept)
        world_alone = Country()
        for name in ("posterior", "posterior_of_un_half"):
            posterior = state[name]
            if posterior and not self.prediction:  # A stored run's are still read from its folder.
                draws = {place.code: posterior(place) for place in (*self.countries, world_alone)}
                state[name] = partial(_kept_posterior, draws)
        return state

    def names_by_code(self) -> dict[int, str]:
        return {
            country.code: country.name for country in self.countries if country.code is not None
        }

    def lookup(self, wanted: Country) -> Country | None:
        """Return the country as this source names it, or None if the source lacks it."""
        if self.countries == (Country(),):  # a scenario that names no country
            return wanted
        return find_country(wanted, self.countries)

    def find(self, wanted: Country) -> Country:
        """Return the country as this source names it. It is an error if the source lacks it."""
        country = self.lookup(wanted)
        if country is None:
            raise InputError(
                f"{self.source} has no trajectories for {wanted}. Give a code, ISO code or name: "
                f"it has {listing(_most_similar_first(wanted, self.countries))}."
            )
        return country


def _kept_paths(kept: Mapping[Country, NationalPaths | str], country: Country) -> NationalPaths:
    """`kept` has each country's paths, or else the reason why they could not be loaded."""
    names_no_country = list(kept) == [Country()]
    paths = kept[Country() if names_no_country else find_country(country, list(kept)) or country]
    if isinstance(paths, str):
        raise InputError(paths)
    return replace(paths, country=country) if names_no_country else paths


def _kept_posterior(kept: Mapping[int | None, Posterior], country: Country) -> Posterior:
    return kept[country.code]


def with_notes(national: NationalData, notes: Sequence[Note]) -> NationalData:
    """Add notes that are said wherever one of the countries is used."""

    def load(country: Country) -> NationalPaths:
        paths = national.load(country)
        return replace(paths, notes=(*notes, *paths.notes))

    return replace(national, load=load)


def _most_similar_first(wanted: Country, countries: tuple[Country, ...]) -> list[Country]:
    def similarity(country: Country) -> float:
        return SequenceMatcher(None, wanted.name, country.name).ratio()

    return sorted(countries, key=similarity, reverse=True)


def national_on_step(paths: NationalPaths, step: int, end_year: int | None) -> tuple[Ints, Floats]:
    """Return the years, and the history and the future as one array of (time, trajectory).

    Single years are averaged into whole five-year periods. Five-year periods are interpolated
    into single years.
    """
    is_past = paths.history_years < paths.years[0]
    years = np.concatenate([paths.history_years[is_past], paths.years])
    history = np.repeat(paths.history[is_past, None], paths.trajectories.shape[1], axis=1)
    values = np.concatenate([history, paths.trajectories])
    if step > paths.step:
        labels, means, counts = five_year_means(values.T, years)
        is_whole = counts[0] == 5
        years, values = labels[is_whole], means.T[is_whole]
    is_kept = np.full(len(years), True)
    if step != paths.step:
        is_kept &= np.isfinite(values[:, 0])
    if end_year is not None:
        is_kept &= years <= end_year
    years, values = years[is_kept], values[is_kept]
    if step < paths.step and len(years):
        return _interpolated(years, values)
    return years, values


def _interpolated(labels: Ints, values: Floats) -> tuple[Ints, Floats]:
    """Return single years on straight lines between the periods' labels, flat past the ends."""
    years = np.arange(labels[0] - 2, labels[-1] + 3)
    position = np.interp(years, labels, np.arange(len(labels)))
    earlier = position.astype(np.int64)
    later = np.minimum(earlier + 1, len(labels) - 1)
    fraction = (position - earlier)[:, None]
    return years, values[earlier] + fraction * (values[later] - values[earlier])


def on_step(paths: NationalPaths, step: int) -> NationalPaths:
    """Convert to the regions' step, with the same present as `align` would choose."""
    if step == paths.step:
        return paths
    years, values = national_on_step(paths, step, None)
    first_projected_year = int(paths.years[0]) + paths.step
    present = label_holding(first_projected_year, step) - step
    if not len(years) or not years[0] <= present < years[-1]:
        raise InputError(
            f"{paths.country}: the national values do not cover {period_name(present, step)} and a "
            "period after it."
        )
    is_past, is_future = years <= present, years >= present
    return replace(
        paths,
        step=step,
        history_years=years[is_past],
        history=np.median(values[is_past], axis=1),
        years=years[is_future],
        trajectories=values[is_future],
        observed=None,
    )


def starting_at(paths: NationalPaths, present: int) -> NationalPaths:
    """Move the present to a later year. The history goes on with the medians, as in bayesTFR."""
    joins_history = (paths.years > paths.years[0]) & (paths.years <= present)
    is_future = paths.years >= present
    observed = paths.history if paths.observed is None else paths.observed
    return replace(
        paths,
        history_years=np.append(paths.history_years, paths.years[joins_history]),
        history=np.append(paths.history, np.median(paths.trajectories[joins_history], axis=1)),
        observed=np.append(observed, np.full(np.count_nonzero(joins_history), np.nan)),
        years=paths.years[is_future],
        trajectories=paths.trajectories[is_future],
    )


def up_to(paths: NationalPaths, end_year: int) -> NationalPaths:
    """Return the paths without the periods after `end_year`."""
    kept = paths.years <= end_year
    return replace(paths, years=paths.years[kept], trajectories=paths.trajectories[kept])


def evenly(available: int, wanted: int) -> Ints:
    """Return the positions of evenly spaced trajectories, as bayesTFR thins them."""
    return np.rint(np.linspace(1, available, wanted)).astype(np.int64) - 1
