"""Valid made-up tables of every shape and kind, as rows of cells, and how each kind is read."""

import csv
import io
from dataclasses import dataclass
from functools import cache

import openpyxl

import subtfr

from ..support import flat_nation

NAMES, YEARS = ["Northmere", "Eastwick", "Southfold"], [2019, 2020, 2021]
AGES = {"15-19": 0.03, "20-24": 0.13, "25-29": 0.3, "30-34": 0.33, "35-39": 0.17, "40-44": 0.04}
VARIANTS = {"low": 1.31, "main": 1.52, "high": 1.78}


def tfr(name, year):
    return round(1.43 + 0.17 * NAMES.index(name) - 0.03 * (year - 2019), 2)


def women(name, year, age=""):
    return (45_123, 18_456, 850)[NAMES.index(name)] + 7 * (year - 2019) + len(age)


def births(name, year, age):
    return round(tfr(name, year) * AGES[age] / 5 * women(name, year, age))


def rate(name, year, age):
    return round(200 * tfr(name, year) * AGES[age], 1)


def figure(variant, year):
    return round(VARIANTS[variant] + 0.07 * (year - 2019) ** 2, 2)


PAIRS = [(name, year) for name in NAMES for year in YEARS]
TRIPLES = [(name, year, age) for name, year in PAIRS for age in AGES]
SHAPES = {
    "tfr": {
        "wide": [["Region", *YEARS], *([n, *(tfr(n, y) for y in YEARS)] for n in NAMES)],
        "wide, with codes and a measure": [
            ["reg_code", "name", *(f"TFR {y}" for y in YEARS)],
            *([code, n, *(tfr(n, y) for y in YEARS)] for code, n in enumerate(NAMES, 11)),
        ],
        "long": [["region", "year", "tfr"], *([n, y, tfr(n, y)] for n, y in PAIRS)],
        "long, in another language": [
            ["Gebiet", "Stichjahr", "Kinderzahl"],
            *([n, y, tfr(n, y)] for n, y in PAIRS),
        ],
        "blank repeats": [
            ["Area", "Year", "TFR"],
            *([n if y == YEARS[0] else "", y, tfr(n, y)] for n, y in PAIRS),
        ],
        "a column for each region": [
            ["year", *NAMES],
            *([y, *(tfr(n, y) for n in NAMES)] for y in YEARS),
        ],
        "years over measures": [
            ["", *(cell for y in YEARS for cell in (y, ""))],
            ["Area", *["Births", "Total fertility rate"] * len(YEARS)],
            *([n, *(x for y in YEARS for x in (women(n, y) // 20, tfr(n, y)))] for n in NAMES),
        ],
        "births and women": [
            ["region", "year", "age", "births", "women"],
            *([*key, births(*key), women(*key)] for key in TRIPLES),
        ],
        "a column for each age": [
            ["region", "year", *AGES],
            *([n, y, *(rate(n, y, age) for age in AGES)] for n, y in PAIRS),
        ],
        "rates by age, wide": [
            ["region", "age", *YEARS],
            *([n, age, *(rate(n, y, age) for y in YEARS)] for n in NAMES for age in AGES),
        ],
    },
    "weights": {
        "constant": [["name", "women"], *([n, women(n, 2019)] for n in NAMES)],
        "long": [["name", "year", "women"], *([n, y, women(n, y)] for n, y in PAIRS)],
        "wide": [["name", *YEARS], *([n, *(women(n, y) for y in YEARS)] for n in NAMES)],
        "by age": [
            ["name", "age", "women"],
            *([n, age, women(n, 2019, age)] for n in NAMES for age in AGES),
        ],
    },
    "figures": {
        "a column for each variant": [
            ["year", *VARIANTS],
            *([y, *(figure(v, y) for v in VARIANTS)] for y in YEARS),
        ],
        "long": [
            ["variant", "year", "tfr"],
            *([v, y, figure(v, y)] for v in VARIANTS for y in YEARS),
        ],
        "wide": [["variant", *YEARS], *([v, *(figure(v, y) for y in YEARS)] for v in VARIANTS)],
    },
    "locations": {
        "bayesPop's": [
            ["reg_code", "name", "location_type"],
            [53, "Whole", 0],
            *([code, n, 4] for code, n in enumerate(NAMES, 53001)),
        ]
    },
}


@dataclass(frozen=True)
class Style:
    separator: str  # none for a workbook
    decimal_mark: str

    def text(self, cell):
        return str(cell).replace(".", self.decimal_mark) if isinstance(cell, float) else str(cell)

    def save(self, rows, path):
        if not self.separator:
            book = openpyxl.Workbook()
            for row in rows:
                book.active.append([None if cell == "" else cell for cell in row])
            book.save(path)
            return path
        file = io.StringIO()
        csv.writer(file, delimiter=self.separator).writerows([map(self.text, row) for row in rows])
        path.write_text(file.getvalue(), encoding="utf-8")
        return path


STYLES = [Style(",", "."), Style(";", ","), Style("\t", "."), Style("", ".")]


@cache
def _regions():
    frame = {"name": NAMES, **{str(y): [tfr(n, y) for n in NAMES] for y in YEARS}}
    return subtfr.read_regional(frame, country=578), flat_nation(range(2021, 2023), 2021, 1.6, 2)


def read(kind, path):
    """The values of a table of any kind, by what they are of."""
    if kind == "tfr":
        rows = subtfr.read_regional(path).to_frame().itertuples()
        return {(row.name, row.period): row.tfr for row in rows}
    if kind == "figures":
        paths = subtfr.read_national(path, variant="main", country=578).trajectories(578)
        return {("main", year): value for year, value in paths[1].items()}
    result = subtfr.project(*_regions(), method="persistence", seed=1, **{kind: path})[578]
    if kind == "locations":
        return {(name, "code"): code for code, name in result.regions.items()}
    weights = result.tables["weights"].rename(result.regions)
    return (weights / weights.sum()).stack().to_dict()
