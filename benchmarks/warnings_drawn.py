"""Which warnings each real table draws with the defaults: the table of docs/trust.md."""

import warnings
from collections import Counter
from unittest import mock

import subtfr
from benchmarks.common import AREAS, REGIONAL, print_table
from subtfr.results import checks
from subtfr.results.checks import CHECKS, intervals, review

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
        counts.update(check.__name__ for check in CHECKS if any(check(finished)))
        covered.append(intervals.one_step_coverage(finished))
        return review(finished)

    with mock.patch.object(checks, "review", watched):
        table = subtfr.read_regional(path, **OPTIONS.get(path.name, {}))
        subtfr.project(table, seed=1, **options)
    changes = sum(count for _, count in covered)
    share = f"{sum(s * n for s, n in covered if n) / changes:.0%}" if changes else "-"
    names = (f"{name.replace('_', ' ')} ({count})" for name, count in counts.items())
    return len(covered), share, ", ".join(names) or "none"


if __name__ == "__main__":
    warnings.simplefilter("ignore", subtfr.SubtfrWarning)
    rows = [[path.name, *drawn(path, end_year=2050), drawn(path)[2]] for path in TABLES]
    print_table(
        "Warnings (countries)", ["Table", "Countries", "One step", "To 2050", "To 2100"], rows
    )
