"""The experiments on which the adaptive method is tuned and judged."""

from functools import cache
from typing import NamedTuple

import subtfr
from benchmarks.common import NATIONAL, REGIONAL

# Every second country of the five-year panel, in the order of their codes.
TUNING = (36, 56, 100, 191, 208, 246, 276, 348, 380, 484, 578, 620, 703, 724, 756, 826)


class Case(NamedTuple):
    table: str
    national: str
    options: dict
    exclude: tuple = ()


def _known(*cuts, **options):
    return {"given_national": True, "cuts": cuts, "horizon": 15, **options}


_ANNUAL = _known(2000, 2005, 2010, 2015, through=2022)
CASES = {
    "Washington's counties": Case("washington-counties.txt", "wpp2024-annual", _ANNUAL, (53,)),
    "US counties": Case("us-counties.csv", "wpp2024-annual", _known(2009, 2012)),
    "Annual panel": Case("panel-annual.csv", "wpp2024-annual", _ANNUAL),
    "Five-year panel": Case("panel-5yr.tsv", "wpp2019-to-2020", _known(*range(1990, 2016, 5))),
    "Surveys": Case("noisy-5yr.tsv", "wpp2019-to-2020", _known(*range(1995, 2016, 5))),
    "1990 hold-out": Case("holdout-1990.tsv", "wpp2012-to-1990", {"through": 2010}),
    "1995 hold-out": Case("holdout-1995.tsv", "wpp2012-to-1995", {"through": 2010}),
    "2005 hold-out": Case("holdout-2005.tsv", "wpp2019-to-2005", {"through": 2020}),
}


@cache
def inputs(name):
    case = CASES[name]
    regional = subtfr.read_regional(REGIONAL / case.table, exclude=case.exclude)
    return regional, subtfr.read_national(NATIONAL / case.national)


def countries(name, part):
    """`part` is "all", "tuning" or "other"."""
    codes = inputs(name)[0].to_frame()["country_code"].unique()
    return [int(code) for code in codes if part == "all" or (code in TUNING) == (part == "tuning")]


def validate(name, part, methods, **options):
    options = CASES[name].options | {"seed": 1} | options
    return subtfr.validate(
        *inputs(name), countries=countries(name, part), methods=methods, **options
    )
