"""Reads national figures: for each country, a table of years by labels.

A label is a trajectory's number, a variant or a bound.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from subtfr.base.countries import Country, iso_name
from subtfr.base.errors import InputError
from subtfr.base.limits import MAX_CELLS, check_limit
from subtfr.base.notes import Notes, announce
from subtfr.counts.tfr.rates import Fertility
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.layout.table import USED
from subtfr.tables.meaning.regions import places_by_country, unit_numbers, warn_of_split_series
from subtfr.tables.meaning.series import gather
from subtfr.tables.options import UnreadTable
from subtfr.tables.records.reading import read_records


@dataclass(frozen=True)
class FigureTable:
    source: str
    countries: dict[Country, pd.DataFrame]
    are_trajectories: bool  # the labels are those of a column called "Trajectory"


def read_figure_table(unread: UnreadTable, named: Country) -> FigureTable:
    """`named` is the country of a table that has no column of countries."""
    notes = Notes()
    records = read_records(unread, TableKind.FIGURES, notes)
    labels, by_country = records.labels, places_by_country(records, [])
    if (
        "" in labels
        and (lacks := (records["label"] == labels.index("")) & ~records["is_missing"]).any()
    ):
        raise InputError(
            f"{records.address(int(lacks.argmax()))}: the value lacks its variant or trajectory."
        )
    countries = unit_numbers(by_country.values(), records)
    units = np.where(countries >= 0, countries * len(labels) + records["label"], -1)
    series = gather(records, units, lambda unit: f"'{labels[unit % len(labels)]}'")
    tfr, tables = Fertility(series, unread.options, notes).tfr, {}
    if len(np.unique(series.steps[~np.isnan(tfr)])) > 1:
        raise InputError(
            f"{records.source} has both single years and five-year periods. Keep one kind."
        )
    bounds = np.searchsorted(series.units, len(labels) * np.arange(len(by_country) + 1))
    for country, first, end in zip(by_country, bounds, bounds[1:], strict=False):
        years, rows = np.unique(series.periods[first:end], return_inverse=True)
        own, columns = np.unique(series.units[first:end] % len(labels), return_inverse=True)
        check_limit(len(years) * len(own), max(MAX_CELLS, end - first), "cells", records.source)
        values = np.full((len(years), len(own)), np.nan)
        values[rows, columns] = tfr[first:end]
        table = pd.DataFrame(values, years, [labels[label] for label in own]).drop(
            columns="", errors="ignore"
        )
        warn_of_split_series(list(table.columns), table.notna().to_numpy().T, notes)
        name = country.name or iso_name(country.code or 0)
        tables[named if country == Country() else Country(country.code, name)] = table
    series.mark(~np.isnan(tfr), USED)
    series.settle()
    records.ledger.close(notes)
    announce(notes)
    layout = records.layouts[0]
    keys = [layout.table.columns[column].key for column in layout.labels]
    return FigureTable(records.source, tables, "trajectory" in keys)
