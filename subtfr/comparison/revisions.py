"""The past values that the new round has revised, such as last year's provisional births."""

import numpy as np
import pandas as pd

from bayestfr_bridge.values import Floats, Ints
from subtfr.base.notes import Notes, listing
from subtfr.base.periods import on_years
from subtfr.comparison.pairing import Pair
from subtfr.measures.table import BIRTHS, TFR
from subtfr.reporting.lines import Line

# A smaller difference than these is not reported as a revision.
_SMALLEST_REVISION = {TFR: 0.0005, BIRTHS: 0.5}
# A region whose births were revised by this much more than the others' may have new borders.
_SUSPICIOUS_FACTOR = 1.2
_SUSPICIOUS_COUNT = 50


def revisions_of(pair: Pair) -> pd.DataFrame:
    """Return a row for each value that both rounds have observed, and that differs."""
    old, new = pair.old.digest, pair.new.digest
    areas = list(zip(old.regions, new.regions, strict=True))
    if old.nation and new.nation:
        areas.insert(0, (old.nation, new.nation))

    rows = []
    for measure in [TFR, BIRTHS] if pair.has_births else [TFR]:
        for old_area, area in areas:
            if area.is_nation and measure is BIRTHS and not pair.has_total_of_births:
                continue
            before = old_area.lines[measure].in_table
            after = on_years(area.lines[measure].in_table, new.past_years, old.past_years)
            name = area.name_for(measure) if area.is_nation else area.region.name
            for time in np.flatnonzero(np.abs(after - before) > _SMALLEST_REVISION[measure]):
                year = int(old.past_years[time])
                labels = (new.country.code, area.region.code, name, year, new.period(year))
                rows.append((*labels, measure.name, before[time], after[time], area.is_nation))
    columns = ["country_code", "reg_code", "name", "year", "period", "measure", "old", "new"]
    return pd.DataFrame(rows, columns=[*columns, "is_total"]).astype({"is_total": bool})


def miss_explained(old: Line, new: Line, years: Ints) -> Floats:
    """Return how much the old projection would change in each year, had it known the revision.

    A projection goes on from the last observed value. So this takes it to grow in proportion:

        explained = old median * (revised last value / old last value - 1)
    """
    observed_times = np.flatnonzero(np.isfinite(old.observed))
    if not len(observed_times):
        return np.zeros(len(years))
    last = observed_times[-1]
    (revised,) = on_years(new.observed, new.past_years, old.past_years[[last]])
    if not (np.isfinite(revised) and old.observed[last] > 0):
        return np.zeros(len(years))
    explained: Floats = old.at("median", years) * (revised / old.observed[last] - 1)
    return explained


def warn_of_new_borders(pair: Pair, revisions: pd.DataFrame, notes: Notes) -> None:
    """No record shows borders that changed in the user's own table, but the births may."""
    is_last_year = revisions["year"] == pair.old.digest.present
    births = revisions[
        (revisions["measure"] == BIRTHS.name) & ~revisions["is_total"] & is_last_year
    ]
    if births.empty:
        return
    log_factors = np.log((births["new"] + 1) / (births["old"] + 1))
    unrevised = np.zeros(len(pair.new.rows) - len(births))
    usual = np.median(np.concatenate([log_factors, unrevised]))
    stands_out = (log_factors - usual).abs() > np.log(_SUSPICIOUS_FACTOR)
    names = births["name"][stands_out & ((births["new"] - births["old"]).abs() > _SUSPICIOUS_COUNT)]
    if len(names):
        notes.warn(
            f"{pair.new.data.country}: the past births of {listing(names)} were revised by far "
            "more than those of the other regions. If their borders have changed, their changes "
            "mean little."
        )
