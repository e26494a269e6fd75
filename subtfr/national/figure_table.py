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
    """For each country, a frame with a row for each year and a column for each label."""

    source: str
    countries: dict[Country, pd.DataFrame]
    are_trajectories: bool  # the labels are those of a column called "Trajectory"


def read_figure_table(unread: UnreadTable, named: Country) -> FigureTable:
    """Read a table of national figures.

    `named` is the country of a table that has no column of countries.
    """
    notes = Notes()
    records = read_records(unread, TableKind.FIGURES, notes)
    labels = records.labels
    by_country = places_by_country(records, [])
    if "" in labels:
        lacks_label = (records["label"] == labels.index("")) & ~records["is_missing"]
        if lacks_label.any():
            address = records.address(int(lacks_label.argmax()))
            raise InputError(f"{address}: the value lacks its variant or trajectory.")
    # A unit is one label of one country. Its number is country * len(labels) + label.
    countries = unit_numbers(by_country.values(), records)
    units = np.where(countries >= 0, countries * len(labels) + records["label"], -1)
    series = gather(records, units, lambda unit: f"'{labels[unit % len(labels)]}'")
    tfr = Fertility(series, unread.options, notes).tfr
    if len(np.unique(series.steps[~np.isnan(tfr)])) > 1:
        raise InputError(
            f"{records.source} has both single years and five-year periods. Keep one kind."
        )
    # The values are sorted by unit, so those of one country lie between two bounds.
    tables = {}
    bounds = np.searchsorted(series.units, len(labels) * np.arange(len(by_country) + 1))
    for country, first, end in zip(by_country, bounds, bounds[1:], strict=False):
        years, rows = np.unique(series.periods[first:end], return_inverse=True)
        label_numbers, columns = np.unique(
            series.units[first:end] % len(labels), return_inverse=True
        )
        check_limit(
            len(years) * len(label_numbers), max(MAX_CELLS, end - first), "cells", records.source
        )
        values = np.full((len(years), len(label_numbers)), np.nan)
        values[rows, columns] = tfr[first:end]
        headers = [labels[number] for number in label_numbers]
        table = pd.DataFrame(values, years, headers).drop(columns="", errors="ignore")
        warn_of_split_series(list(table.columns), table.notna().to_numpy().T, notes)
        if country == Country():
            tables[named] = table
        else:
            name = country.name or iso_name(country.code or 0)
            tables[Country(country.code, name)] = table
    series.mark(~np.isnan(tfr), USED)
    series.settle()
    records.ledger.close(notes)
    announce(notes)
    layout = records.layouts[0]
    keys = [layout.table.columns[column].key for column in layout.labels]
    return FigureTable(records.source, tables, "trajectory" in keys)
