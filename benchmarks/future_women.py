"""Scores the women of --project-women, and real forecasts of births.

The constants are chosen on Finland alone. Sweden and Washington are only scored.

python -m benchmarks.future_women [women] [births] [tune]
"""

import sys
import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import subtfr
from benchmarks.common import DATA, print_table
from subtfr.base.public_object import data_of
from subtfr.observed.age_groups import AgeGroups
from subtfr.observed.on_groups import groups_of, parts_on
from subtfr.observed.population import MIDDLE, Population
from subtfr.women.cohorts import CohortConstants, projected_cohorts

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
SCORED = AgeGroups.regular(15, 45, 5)
# The age groups of the counts that a forecast may see, and how many years before it they lie.
FORMS = {
    "single ages, every year": (AGES, range(26)),
    "five-year groups, every year": (FIVE_YEARS, range(26)),
    "five-year groups from 15, every year": (AgeGroups.regular(15, 50, 5), range(26)),
    "five-year groups, every 5 years": (FIVE_YEARS, range(0, 26, 5)),
    "five-year groups, every 7 years": (FIVE_YEARS, range(0, 26, 7)),
    "five-year groups, every 10 years": (FIVE_YEARS, range(0, 26, 10)),
    "single ages, every 10 years": (AGES, range(0, 26, 10)),
    "five-year groups, two counts 10 years apart": (FIVE_YEARS, (0, 10)),
    "five-year groups, gaps of 10, 6, 3 and 1": (FIVE_YEARS, (0, 1, 4, 10, 20)),
}
HEADER = [
    "Births: constant women",
    "By cohort",
    "80% held",
    "Women by age: constant",
    "By cohort",
    "80% held",
    "Ages 20-24",
    "Ages 25-29",
]


def women_and_rates(country):
    """The rates are the regions' mean ones of all years, so that only the women can be wrong."""
    options = dict(TABLES[country])
    table = data_of(subtfr.read_regional(options.pop("regional"), country=country, **options))
    (regions,) = table.countries
    by_age = (table.ages.countries[0] if table.ages else regions).by_age
    groups = groups_of([by_age])
    parts = parts_on(by_age, by_age.data["region"].max() + 1, by_age.years_with_rates, groups)
    rates = np.nanmean(parts, (0, 1)) / groups.width @ groups.holding(AGES.first)
    return regions.women.on_ages(AGES), rates


def women_of_washington():
    """Its counties include small ones and university towns. Row 53 is the state."""
    frame = pd.read_csv(DATA / "by-age" / "washington-popF.txt", sep="\t")
    frame = frame[(frame["reg_code"] != 53) & frame["age"].astype(str).isin(AGES.labels)]
    years = [column for column in frame if column.isdigit()]
    women = frame[years].to_numpy(float).reshape(-1, len(AGES), len(years)).transpose(0, 2, 1)
    return Population("Washington", AGES, np.array(years, float) + MIDDLE, women)


def scores(women, rates, constants, groups, years_back):
    """Forecast from each year with ten years before it, and score births and each age group.

    Return per cent, with the shape (score, horizon, births and then the age groups). The scores are
    the mean absolute log errors of constant women and of cohorts, and the coverage.
    """
    found = {horizon: [] for horizon in HORIZONS}
    for cut in range(10, len(women.times) - min(HORIZONS)):
        is_seen = np.isin(cut - np.arange(len(women.times)), years_back)
        cohorts = projected_cohorts(women.on_ages(groups).at(is_seen), constants)
        ages = cohorts.women.ages.first
        sums = np.vstack([rates[ages], SCORED.holding(ages)]).T  # (single age, sum)
        for horizon in (x for x in HORIZONS if cut + x < len(women.times)):
            by_age = cohorts.women.women[:, horizon]
            forecast = by_age @ sums
            truth = women.women[:, cut + horizon][:, ages] @ sums
            constant = women.women[:, cut][:, ages] @ sums
            by_source = cohorts.surprises @ cohorts.reach[horizon].T * by_age[:, None] @ sums
            sd = np.linalg.norm(by_source, axis=1) / forecast
            error = np.abs(np.log(forecast / truth))
            found[horizon].append([np.abs(np.log(constant / truth)), error, error < Z80 * sd])
    return 100 * np.stack([np.mean(cuts, axis=(0, 2)) for cuts in found.values()], axis=1)


def row(found):
    def cell(by_horizon, digits=1):
        return ", ".join(f"{value:.{digits}f}" for value in by_horizon)

    cells = []
    for constant, error, cover in (found[..., 0], found[..., 1:].mean(axis=2)):
        cells += [cell(constant), cell(error), cell(cover, 0)]
    return [*cells, cell(found[1, :, 2]), cell(found[1, :, 3])]


def tune():
    data, usual = women_and_rates("Finland"), CohortConstants()
    tried = {
        "years_of_trend": (5, 10, 20),
        "kept_difference": (0.8, 0.9, 1),
        "borrowed_women": (5, 50, 500),
        "unseen_sd": (0, 0.006, 0.012),
    }
    for form in ("single ages, every year", "five-year groups, every 10 years"):
        rows = [
            [name, value, *row(scores(*data, replace(usual, **{name: value}), *FORMS[form]))]
            for name, values in tried.items()
            for value in values
        ]
        print_table(f"Finland, {form}: one constant at a time", ["", "", *HEADER], rows)


def score_women():
    data = {country: women_and_rates(country) for country in TABLES}
    data["Washington"] = (women_of_washington(), data["Sweden"][1])  # It has no rates by age.
    rows = [
        [place, name, *row(scores(*data[place], CohortConstants(), *form))]
        for place in data
        for name, form in FORMS.items()
    ]
    print_table("Errors from the women alone, at 5, 10 and 15 years", ["", "", *HEADER], rows)


def score_births():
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
        for scope, scored in table[table["horizon"].isin([1, *HORIZONS])].groupby("scope"):
            columns = ("error_constant", "error", "bias", "cover80")
            cells = [
                ", ".join(f"{x:.{0 if name == 'cover80' else 1}f}" for x in scored[name])
                for name in columns
            ]
            rows.append(
                [f"{country}, from {cuts.min()} to {cuts.max()}", f"{model}, {scope}", *cells]
            )
    header = ["", "", "Last year's births", "subtfr", "Bias", "80% intervals held"]
    print_table("Real forecasts of births, at 1, 5, 10 and 15 years", header, rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    parts = {"women": score_women, "births": score_births, "tune": tune}
    for part in sys.argv[1:] or ("women", "births"):
        parts[part]()
