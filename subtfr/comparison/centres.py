"""Each round's medians and means in the years that are compared, and how much chance moves them.

A round's trajectories are split into batches. Whatever is computed from the medians can be computed
from those of each batch too, and its simulation error follows from how much the batches differ:

    standard error = the standard deviation between the batches / sqrt(the number of batches)
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from bayestfr_bridge.values import Bools, Floats, Ints
from subtfr.answers.draws import for_each_region, values_of, years_of
from subtfr.base.periods import on_years
from subtfr.comparison.pairing import Round
from subtfr.measures.region_draws import RegionDraws
from subtfr.measures.table import BIRTHS, TFR, Measure
from subtfr.methods import METHODS
from subtfr.reporting.digest import Digest
from subtfr.reporting.lines import Line

_BATCHES = 20
_STRAIGHT = 1e-9  # A smaller bend in a path is rounding.
_STATISTICS: dict[str, Callable[..., Floats]] = {"median": np.median, "mean": np.mean}


@dataclass(frozen=True)
class Centres:
    """One round's medians, or else its means. Past years have what was observed."""

    nation: Floats  # (year,): TFR
    tfr: Floats  # (region, year)
    births: Floats | None  # (region, year)
    depend_on_nation: bool  # whether another national TFR would change those of the regions

    @property
    def response_to_nation(self) -> Floats:
        """How much each region's TFR grows with the nation's, as (region, year)."""
        return self.tfr / self.nation if self.depend_on_nation else np.zeros_like(self.tfr)


class RoundCentres:
    """Making this object makes one pass over the round's draws."""

    def __init__(self, one_round: Round, years: Ints, has_nation: bool, has_births: bool) -> None:
        self._round = one_round
        self._years = years
        self._has_nation = has_nation
        method = METHODS.get(one_round.digest.record.method)
        self._depend_on_nation = method is None or method.depends_on_nation
        self._measures = [TFR, BIRTHS] if has_births else [TFR]
        self._batches = _batches_of(one_round)
        self._deviations = self._deviations_of_regions()

    @property
    def batch_count(self) -> int:
        return len(self._batches)

    def of_all(self, statistic: str) -> Centres:
        """Return the "median" or the "mean" of all trajectories."""
        digest = self._round.digest

        def of_regions(measure: Measure) -> Floats:
            return np.array(
                [self._at(region.lines[measure], statistic) for region in digest.regions]
            )

        tfr = of_regions(TFR)
        births = of_regions(BIRTHS) if BIRTHS in self._measures else None
        if digest.nation and self._has_nation:
            nation = self._at(digest.nation.tfr, statistic)
        else:
            nation = _mean_of_regions(tfr)
        return Centres(nation, tfr, births, self._depend_on_nation)

    def of_batches(self, statistic: str) -> Iterator[Centres]:
        """Yield the same for each batch of trajectories."""
        whole = self.of_all(statistic)
        national_deviations = self._national_deviations(statistic)
        is_published = np.isfinite(published_medians(self._round.digest, self._years))
        is_assumed = self._is_assumed()
        for batch in range(self.batch_count):
            tfr = whole.tfr + self._deviations[TFR, statistic][batch]
            nation = _mean_of_regions(tfr)
            if national_deviations is not None:
                nation = whole.nation + national_deviations[batch]
            # Another seed would meet a published or an assumed value again. A batch does not, so
            # it is scaled to them.
            to_published = np.where(is_published, whole.nation / nation, 1)
            scale = np.where(is_assumed, whole.tfr / tfr.clip(_STRAIGHT), to_published)
            births = None
            if whole.births is not None:
                births = scale * (whole.births + self._deviations[BIRTHS, statistic][batch])
            yield Centres(nation * to_published, tfr * scale, births, self._depend_on_nation)

    def _at(self, line: Line, statistic: str) -> Floats:
        is_past = self._years < line.years[0]
        return np.where(is_past, line.at("median", self._years), line.at(statistic, self._years))

    def _deviations_from_all(self, draws: Floats, years: Ints, statistic: str) -> Floats:
        """Turn draws (time, trajectory) into each batch's deviation from all, as (batch, year)."""
        centre = _STATISTICS[statistic]
        of_batches = np.array([centre(draws[:, batch], axis=1) for batch in self._batches])
        return np.nan_to_num(on_years(of_batches - centre(draws, axis=1), years, self._years))

    def _deviations_of_regions(self) -> dict[tuple[Measure, str], Floats]:
        """Return arrays with the shape (batch, region, year), by measure and statistic."""
        data, rows = self._round.data, self._round.rows
        position_of_row = {row: position for position, row in enumerate(rows)}
        years = {measure: years_of(data, measure) for measure in self._measures}
        shape = (self.batch_count, len(rows), len(self._years))
        deviations = {
            (measure, statistic): np.zeros(shape)
            for measure in self._measures
            for statistic in _STATISTICS
        }

        def keep(row: int, region: RegionDraws) -> None:
            if row in position_of_row:
                for (measure, statistic), kept in deviations.items():
                    draws = values_of(measure, region)
                    found = self._deviations_from_all(draws, years[measure], statistic)
                    kept[:, position_of_row[row]] = found

        for_each_region(data, self._measures, keep)
        return deviations

    def _national_deviations(self, statistic: str) -> Floats | None:
        data = self._round.data
        if data.national is None or not self._has_nation:
            return None
        return self._deviations_from_all(data.national, data.all_years, statistic)

    def _is_assumed(self) -> Bools:
        """Say where the median TFR is the user's, with the shape (region, year)."""
        digest = self._round.digest
        periods = digest.periods(self._years)
        by_region = [
            digest.record.assumed.get(str(area.region.code), {}) for area in digest.regions
        ]
        return np.array([[period in assumed for period in periods] for assumed in by_region], bool)


def _batches_of(one_round: Round) -> list[Ints]:
    """Return the positions of each batch's trajectories.

    Those that reuse one national trajectory are not independent, and so stay in one batch.
    """
    data = one_round.data
    count = data.trajectories.shape[2]
    first_use = np.arange(count)
    if data.national is not None and one_round.digest.distinct_trajectories < count:
        ends = data.national[-2:].sum(axis=0)
        _, first_uses, which = np.unique(ends, return_index=True, return_inverse=True)
        first_use = first_uses.argsort().argsort()[which]
    # Neighbours in a chain are alike too, so a batch is a run of them.
    distinct = int(first_use.max()) + 1
    batch_of = first_use * min(_BATCHES, distinct) // distinct
    return [np.flatnonzero(batch_of == batch) for batch in range(int(batch_of.max()) + 1)]


def _mean_of_regions(tfr: Floats) -> Floats:
    """It stands for the nation, where a result of bayesTFR's does not hold that."""
    mean: Floats = np.ma.masked_invalid(tfr).mean(axis=0).filled(np.nan)
    return mean


def published_medians(digest: Digest, years: Ints) -> Floats:
    """Return the nation's official median in each year, and NaN where there is none."""
    if not digest.nation:
        return np.full(len(years), np.nan)
    origin = digest.record.origin
    if origin.region_of:  # The figures were published for the country above this area.
        return np.full(len(years), np.nan)
    is_published = np.isin(years, origin.matched_years)
    if origin.variant:
        # A variant starts with a straight line from the last observation to the first figure.
        bends = np.abs(np.diff(digest.nation.tfr.summary["median"], 2)) > _STRAIGHT
        first_figure = digest.years[1 + np.argmax(bends)] if bends.any() else digest.years[-1]
        is_published |= years >= first_figure
    return np.where(is_published, digest.nation.tfr.at("median", years), np.nan)
