"""The tables that answer a planner's questions: sums of births, ranks, chances and every year."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from subtfr.base.options.year_range import YearRange
from subtfr.measures.table import BIRTHS
from subtfr.reporting.digest import REPLACEMENT_LEVEL, Digest
from subtfr.reporting.estimate import Estimate
from subtfr.reporting.findings.choosing import Variant
from subtfr.reporting.findings.outlook import LARGE_FALL
from subtfr.reporting.language.wording import country_name, number, percent, say, shortest
from subtfr.reporting.lines import Profile
from subtfr.reporting.table import Cell, Column, Row, Table


class Shown(NamedTuple):
    """One country's variants, and the positions of the regions that the report shows."""

    variants: Sequence[Variant]
    rows: Sequence[int]


def median_and_interval(level: float) -> str:
    return say("The median, with the {level}% interval in brackets.", level=shortest(level))


class _Labeller:
    """Says what each row is: its region, and its country and variant if there are several."""

    def __init__(self, countries: Sequence[Shown]) -> None:
        self._has_countries = len(countries) > 1
        self.headings = [say("Region")]
        if self._has_countries:
            self.headings.append(say("Country"))
        if len(countries[0].variants) > 1:
            self.headings.append(say("Variant"))

    def row(self, variant: Variant, profile: Profile, name: str, cells: Sequence[Cell]) -> Row:
        country = variant.digest.country
        labels = [name, country_name(country)] if self._has_countries else [name]
        if variant.label:
            labels.append(variant.label)
        return Row(labels, cells, (country.code or 0, profile.region.code), profile.is_nation)


def sum_tables(countries: Sequence[Shown]) -> list[Table]:
    """Return the table of the births of several years, if any sums were asked for."""
    digest, outlook, _ = countries[0].variants[0]
    sum_years = list(outlook.birth_sums)
    if not sum_years:
        return []
    labeller = _Labeller(countries)
    rows = [row for country in countries for row in _sum_rows(country, sum_years, labeller)]
    explanation = say(
        "The births are summed within each trajectory, from the first year to the last."
    )
    table = Table(
        title=say("The births of several years together"),
        explanation=f"{explanation} {median_and_interval(digest.level)}",
        sheet=say("Sums of births"),
        label_headings=labeller.headings,
        columns=[Column(str(years), BIRTHS.decimals) for years in sum_years],
        rows=rows,
    )
    return [table]


def _sum_rows(country: Shown, sum_years: Sequence[YearRange], labeller: _Labeller) -> Iterator[Row]:
    for variant in country.variants:
        nation = variant.digest.nation
        totals = [variant.outlook.birth_sums[years].total for years in sum_years]
        known_totals = [total for total in totals if total]
        if nation and known_totals:
            yield labeller.row(variant, nation, nation.name_for(BIRTHS), known_totals)
    for row in country.rows:
        for variant in country.variants:
            profile = variant.digest.regions[row]
            sums = [variant.outlook.birth_sums[years].regions[row] for years in sum_years]
            yield labeller.row(variant, profile, profile.name, sums)


def chance_tables(countries: Sequence[Shown]) -> list[Table]:
    """Return the table of ranks and chances, unless nothing is uncertain."""
    variants = [variant for country in countries for variant in country.variants]
    if all(variant.outlook.later.is_certain for variant in variants):
        return []
    labeller = _Labeller(countries)
    cells = [
        (variant, row, _rank_cells(variant, row) | _chance_cells(variant, row))
        for country in countries
        for row in country.rows
        for variant in country.variants
    ]
    # Countries may differ in their years, and then each has columns of its own.
    columns = list(dict.fromkeys(column for _, _, by_column in cells for column in by_column))
    rows = []
    for variant, row, by_column in cells:
        profile = variant.digest.regions[row]
        in_order = [by_column.get(column, math.nan) for column in columns]
        rows.append(labeller.row(variant, profile, profile.name, in_order))
    if all(column.is_chance for column in columns):
        title = say("Chances")
        explanation = say("Each chance is a share of the trajectories.")
    else:
        title = say("Ranks and chances")
        explanation = say(
            "The regions are ranked by their TFR within each trajectory, and rank 1 is the lowest. "
            "The rank is the median, with the {level}% interval in brackets. All else are chances.",
            level=shortest(variants[0].digest.level),
        )
    return [Table(title, explanation, title, labeller.headings, columns, rows)]


def _rank_cells(variant: Variant, row: int) -> dict[Column, Cell]:
    """Return a region's place among the others, or nothing if there are no others."""
    digest, outlook, _ = variant
    if len(digest.regions) == 1:
        return {}
    ranks = outlook.later.ranks
    period = digest.period(outlook.year)
    rank = Column(say("Rank in {period}", period=period), None)
    lowest = Column(say("Lowest in {period}", period=period), is_chance=True)
    highest = Column(say("Highest in {period}", period=period), is_chance=True)
    return {
        rank: Estimate(ranks.median[row], ranks.lower[row], ranks.upper[row]),
        lowest: ranks.probability_lowest[row],
        highest: ranks.probability_highest[row],
    }


def _chance_cells(variant: Variant, row: int) -> dict[Column, Cell]:
    digest, outlook, _ = variant
    fields = {
        "period": digest.period(outlook.year),
        "present": digest.period(digest.present),
        "level": number(REPLACEMENT_LEVEL, 1),
    }
    chances = {
        say("Below {level} in {period}", **fields): outlook.below_replacement[row],
        say("TFR falls, {present} to {period}", **fields): outlook.fall[row],
    }
    if outlook.births:
        heading = say(
            "Births fall by over {size}, {present} to {period}",
            size=percent(LARGE_FALL),
            present=fields["present"],
            period=digest.period(outlook.births.year),
        )
        chances[heading] = outlook.births.large_fall[row]
    return {Column(heading, is_chance=True): value for heading, value in chances.items()}


def yearly_tables(countries: Sequence[Shown]) -> list[Table]:
    """Return the table with every period of every measure, for a report on chosen regions."""
    labeller = _Labeller(countries)
    digests = [variant.digest for country in countries for variant in country.variants]
    measures = list(dict.fromkeys(measure for digest in digests for measure in digest.measures))

    def cells(digest: Digest, profile: Profile, year: int) -> Iterator[Cell]:
        for measure in measures:
            line = profile.lines.get(measure)
            yield line.with_bounds([year], digest.level)[0] if line else math.nan

    rows = []
    for country in countries:
        for row in country.rows:
            for variant in country.variants:
                digest, profile = variant.digest, variant.digest.regions[row]
                for year in digest.years.tolist():
                    found = labeller.row(
                        variant, profile, profile.name, [*cells(digest, profile, year)]
                    )
                    rows.append(found._replace(labels=[*found.labels, digest.period(year)]))
    title = say("Year by year")
    table = Table(
        title=title,
        explanation=median_and_interval(digests[0].level),
        sheet=title,
        label_headings=[*labeller.headings, say("Period")],
        columns=[Column(say(measure.title), measure.decimals) for measure in measures],
        rows=rows,
    )
    return [table]


def member_tables(countries: Sequence[Shown]) -> list[Table]:
    """Return the table of the groups' members, if the regions are groups."""
    rows = []
    for country in countries:
        digest = country.variants[0].digest
        record = digest.record
        for row in country.rows if record.groups else ():
            group = digest.regions[row].region
            # Earlier releases recorded only the members' codes.
            names = [
                record.member_names.get(str(code), str(code)) for code in record.groups[group.name]
            ]
            rows.append(
                Row([group.name, ", ".join(names)], [], (digest.country.code or 0, group.code))
            )
    if not rows:
        return []
    title = say("The groups and their members")
    explanation = say("A group's values are computed from its members' within each trajectory.")
    return [Table(title, explanation, say("Groups"), [say("Group"), say("Members")], [], rows)]
