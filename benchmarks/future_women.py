"""Scores the women of --project-women, and real forecasts of births.

The constants are chosen on Finland alone. Sweden is only scored.

python -m benchmarks.future_women [tune]
"""

import sys
import warnings
from dataclasses import replace
from itertools import product

import numpy as np

import subtfr
from benchmarks.common import DATA, print_table
from subtfr.ages.cohorts import CohortConstants, projected_cohorts, steps_passed
from subtfr.base.public_object import data_of
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.on_groups import groups_of, parts_on

COUNTS, HORIZONS, Z80 = DATA / "counts", (5, 10, 15), 1.2816
TABLES = {
    "Finland": {
        "regional": COUNTS / "finland-births.csv",
        "population": {"file": COUNTS / "finland-popF.txt", "date": "end"},
        "ages": DATA / "by-age" / "finland.csv",
    },
    "Sweden": {
        "regional": COUNTS / "sweden-births.csv",
        "population": {"file": COUNTS / "sweden-population.csv.gz", "date": "end"},
        "sum_over": "sex of child",
    },
}
AGES, FIVE_YEARS = AgeGroups.regular(0, 55, 1), AgeGroups.regular(0, 55, 5)
FORMS = {
    "single ages, every year": (AGES, 1),
    "five-year groups, every year": (FIVE_YEARS, 1),
    "five-year groups, every fifth year": (FIVE_YEARS, 5),
    "five-year groups from 15, every year": (AgeGroups.regular(15, 50, 5), 1),
}


def women_and_rates(country):
    """The rates are the regions' mean ones of all years, so that only the women can be wrong."""
    options = dict(TABLES[country])
    table = data_of(subtfr.read_regional(options.pop("regional"), country=country, **options))
    (own,) = table.countries
    by_age = (table.ages.countries[0] if table.ages else own).by_age
    groups = groups_of([by_age])
    parts = parts_on(by_age, by_age.data["region"].max() + 1, by_age.years_with_rates, groups)
    return own.women.on_ages(AGES), np.nanmean(parts, (0, 1)) / groups.width @ groups.holding(
        AGES.first
    )


def scores(women, rates, constants, groups=AGES, gap=1):
    """From each year with ten years before it: the errors in per cent, and the coverage."""
    found = {horizon: [] for horizon in HORIZONS}
    for cut in range(10, len(women.times)):
        past = women.on_ages(groups).until(women.times[cut])
        cohorts = projected_cohorts(past.at((past.times[-1] - past.times) % gap == 0), constants)
        own_rates = rates[cohorts.women.ages.first]
        for horizon in (x for x in HORIZONS if cut + x < len(women.times)):
            births = cohorts.women.women[:, horizon] * own_rates
            truth, constant = (
                women.women[:, x][:, cohorts.women.ages.first] @ own_rates
                for x in (cut + horizon, cut)
            )
            passed = steps_passed(len(own_rates))[horizon]
            sources = np.einsum("ra,ab,rsb->rs", births, passed, cohorts.surprises, optimize=True)
            sd = np.linalg.norm(sources, axis=1) / births.sum(axis=1)
            error = np.abs(np.log(births.sum(axis=1) / truth))
            found[horizon].append([np.abs(np.log(constant / truth)), error, error < Z80 * sd])
    return 100 * np.array([np.mean(own, axis=(0, 2)) for own in found.values()]).T


def row(constant, error, cover):
    cells = [
        ", ".join(f"{x:.{digits}f}" for x in own)
        for own, digits in ((constant, 1), (error, 1), (cover, 0))
    ]
    return [
        *cells[:2],
        f"{1 - error.mean() / constant.mean():.0%}",
        f"{cells[2]}; mean {cover.mean():.1f}",
    ]


HEADER = ["Constant women", "By cohort", "Gain", "80% intervals held"]


def tune():
    data, usual = women_and_rates("Finland"), CohortConstants()
    tried = {
        "years_of_trend": (5, 10, 20),
        "own_part": (0.8, 0.9, 1),
        "borrowed_women": (5, 50, 500),
        "unseen_sd": (0, 0.006, 0.012),
    }
    rows = [
        [name, value, *row(*scores(*data, replace(usual, **{name: value})))]
        for name, values in tried.items()
        for value in values
    ]
    print_table("Finland, one constant at a time", ["", "", *HEADER], rows)


def main():
    data = {country: women_and_rates(country) for country in TABLES}
    rows = [
        [country, name, *row(*scores(*data[country], CohortConstants(), *form))]
        for country in TABLES
        for name, form in FORMS.items()
    ]
    print_table(
        "Error of births from the women alone, at 5, 10 and 15 years", ["", "", *HEADER], rows
    )

    rows = []
    for (country, inputs), model in product(TABLES.items(), ("un", "both")):
        result = subtfr.validate(
            **inputs,
            countries=country,
            methods="adaptive",
            horizon=15,
            seed=1,
            national_model=model,
        )
        cuts, table = result.birth_forecasts["cut"], result.births("horizon")
        for scope, own in table[table["horizon"].isin([1, *HORIZONS])].groupby("scope"):
            columns = ("error_constant", "error", "bias", "cover80")
            cells = [
                ", ".join(f"{x:.{0 if name == 'cover80' else 1}f}" for x in own[name])
                for name in columns
            ]
            rows.append(
                [f"{country}, from {cuts.min()} to {cuts.max()}", f"{model}, {scope}", *cells]
            )
    header = ["", "", "Last year's births", "subtfr", "Bias", "80% intervals held"]
    print_table("Real forecasts of births, at 1, 5, 10 and 15 years", header, rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    tune() if sys.argv[1:] == ["tune"] else main()
