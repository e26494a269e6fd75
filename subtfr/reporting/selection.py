"""Which areas a report shows: all regions, groups of them, or some that the user has chosen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from subtfr.answers.groups_file import Groups, groups_by_country
from subtfr.answers.places import Finder, HasRegions
from subtfr.base.countries import Country
from subtfr.observed.regions import Region
from subtfr.reporting.options import ReportOptions


class _Areas(NamedTuple):
    """A country's regions, or the groups that stand in their place."""

    country: Country
    regions: Sequence[Region]


@dataclass(frozen=True)
class Selection:
    """Both mappings have only the countries that the report shows."""

    groups: Mapping[Country, Groups]  # empty, unless it shows groups
    rows: Mapping[Country, list[int]]  # the positions of the regions or groups that it shows
    is_of_chosen_regions: bool

    def members(self, results: Sequence[HasRegions]) -> list[list[int]]:
        """For each area that is shown, return its regions' positions among all regions."""
        regions_by_country = {result.country: result.regions for result in results}
        position: dict[tuple[Country, int], int] = {}
        for country, regions in regions_by_country.items():
            for region in regions:
                position[country, region.code] = len(position)

        members = []
        for country, rows in self.rows.items():
            codes_by_area = [[region.code] for region in regions_by_country[country]]
            if self.groups:
                codes_by_area = list(self.groups[country].values())
            members += [[position[country, code] for code in codes_by_area[row]] for row in rows]
        return members


def selection_of(options: ReportOptions, results: Sequence[HasRegions]) -> Selection:
    """Read any groups, and find any chosen regions. With both, groups are chosen."""
    areas = {result.country: _Areas(result.country, result.regions) for result in results}
    groups: Mapping[Country, Groups] = {}
    if options.groups is not None:
        groups = groups_by_country(options.groups, results)
        areas = {
            country: _Areas(country, [Region(*group) for group in enumerate(groups[country], 1)])
            for country in areas
            if country in groups
        }
    if not options.regions:
        all_rows = {country: list(range(len(found.regions))) for country, found in areas.items()}
        return Selection(groups, all_rows, is_of_chosen_regions=False)

    finder = Finder(list(areas.values()))
    chosen = dict.fromkeys(finder.find(name) for name in options.regions)
    rows: dict[Country, list[int]] = {country: [] for country in areas}
    for country, region in chosen:
        rows[country].append(areas[country].regions.index(region))
    shown_rows = {country: found for country, found in rows.items() if found}
    return Selection(groups, shown_rows, is_of_chosen_regions=True)
