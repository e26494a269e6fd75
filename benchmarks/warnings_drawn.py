"""Which warnings real tables draw with the defaults: the tables of docs/trust.md.

python -m benchmarks.warnings_drawn [projections] [slips]
"""

import sys
import warnings
from collections import Counter
from dataclasses import replace
from unittest import mock

import numpy as np
import pandas as pd

import subtfr
from benchmarks.common import AREAS, DATA, REGIONAL, print_table
from subtfr.base.public_object import data_of
from subtfr.results import checks
from subtfr.results.checks import CHECKS, intervals, review
from subtfr.screening import last_values

TABLES = [
    *(REGIONAL / name for name in (
        "finland-annual.txt", "panel-annual.csv", "panel-5yr.tsv", "paper-excerpt.txt",
        "noisy-5yr.tsv", "washington-counties.txt", "us-counties.csv",
        "brazil-municipalities.csv",
    )),
    *sorted(REGIONAL.glob("holdout-*.tsv")),
    *sorted(AREAS.glob("*.csv")),
]  # fmt: skip
OPTIONS = {"washington-counties.txt": {"national_row": 53}}


def drawn(path, **options):
    """The countries that draw each check's warning, and the share of one-step changes covered."""
    counts, covered = Counter(), []

    def watched(finished):
        counts.update(
            check.__name__ for check in CHECKS if any(isinstance(x, str) for x in check(finished))
        )
        covered.append(intervals.one_step_coverage(finished.data, finished.past_errors))
        return review(finished)

    with mock.patch.object(checks, "review", watched):
        table = subtfr.read_regional(path, **OPTIONS.get(path.name, {}))
        subtfr.project(table, seed=1, **options)
    changes = sum(count for _, count in covered)
    share = f"{sum(s * n for s, n in covered if n) / changes:.0%}" if changes else "-"
    names = (f"{name.replace('_', ' ')} ({count})" for name, count in counts.items())
    return len(covered), share, ", ".join(names) or "none"


def projections():
    rows = [[path.name, *drawn(path, end_year=2050), drawn(path)[2]] for path in TABLES]
    print_table(
        "Warnings (countries)", ["Table", "Countries", "One step", "To 2050", "To 2100"], rows
    )


# Every real annual table that has several regions and years.
ANNUAL = {
    "regions and provinces": {
        "regional/panel-annual.csv": {},
        "regional/finland-annual.txt": {},
        "areas/france.csv": {},
        "areas/spain.csv": {},
        "areas/sweden-counties.csv": {},
        **{f"by-age/{name}.csv": {} for name in (
            "usa", "australia", "finland", "sweden", "new-zealand", "brazil", "mexico", "canada",
        )},
        "offices/brazil.csv": {},
        "offices/canada.csv": {"where": "Characteristics=Total*"},
        "offices/spain.csv": {"where": "nacionalidad=ambas", "region_column": "ccaa_2"},
    },
    "small areas": {
        "regional/washington-counties.txt": {"national_row": 53},
        "regional/us-counties.csv": {},
        "areas/sweden-municipalities.csv": {},
        "areas/portugal.csv": {},
        "by-age/bavaria.csv": {},
    },
}  # fmt: skip
PLANTED_IN_EACH = 5
LAST_VALUE_CHECKS = (
    last_values.probable_slips,
    last_values.all_move_together,
    last_values.nation_outside_its_regions,
)


def cut_tables(files):
    """Each country of each file, up to each of its years from 1995."""
    for name, options in files.items():
        for table in data_of(subtfr.read_regional(DATA / name, **options)).countries:
            years = table.years[np.isfinite(table.observed).any(axis=0)]
            yield from ((table.through(year), year) for year in years[years >= 1995])


def planted_slips_found(table, year, region):
    """The region's last value is made a fifth lower, and then a fifth higher."""
    for factor in (0.8, 1.2):
        observed = table.observed.copy()
        observed[region, np.searchsorted(table.years, year)] *= factor
        slips = last_values.find_slips(replace(table, observed=observed))
        yield table.regions[region].name in [slip.name for slip in slips]


def births_of(table, year):
    """By region; NaN where the table does not count them."""
    codes = [region.code for region in table.regions]
    if table.by_age is None:
        return np.full(len(codes), np.nan)
    rows = pd.DataFrame(table.by_age_columns()).query(f"period == '{year}'")
    return rows.groupby("reg_code")["births"].sum(min_count=1).reindex(codes).to_numpy(float)


def slips():
    rng, tables, planted = np.random.default_rng(1), [], []
    for group, files in ANNUAL.items():
        for table, year in cut_tables(files):
            fired = [any(check(table)) for check in LAST_VALUE_CHECKS]
            tables.append([group, *fired, any(fired)])
            seen = np.flatnonzero(np.isfinite(table.observed[:, table.years == year][:, 0]))
            births = births_of(table, year)
            for region in rng.choice(seen, PLANTED_IN_EACH):
                found = planted_slips_found(table, year, region)
                planted += [[group, births[region], is_found] for is_found in found]

    header = ["", "Tables", "A slip", "All together", "Nation outside", "Any"]
    tables = pd.DataFrame(tables, columns=["group", *header[2:]]).set_index("group")
    parts = {**{group: tables.loc[group] for group in ANNUAL}, "all": tables}
    rows = [[name, len(own), *(f"{x:.1%}" for x in own.mean())] for name, own in parts.items()]
    print_table("Real tables that draw a warning of their last year", header, rows)

    planted = pd.DataFrame(planted, columns=["group", "births", "found"])
    sizes = pd.cut(planted["births"], [0, 1000, 3000, 10_000, np.inf], right=False)
    parts = [*planted.groupby("group")["found"], *planted.groupby(sizes, observed=True)["found"]]
    rows = [[name, len(found), f"{found.mean():.1%}"] for name, found in parts]
    print_table("Planted slips, by kind of table and by births", ["", "Planted", "Found"], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    for part in (projections, slips):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
