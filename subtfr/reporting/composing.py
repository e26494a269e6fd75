"""Puts the `Content` of a report together, from the results and the request."""

from collections.abc import Sequence
from dataclasses import replace

from subtfr.answers.groups import aggregate
from subtfr.reporting import answer_tables
from subtfr.reporting.answer_tables import Shown
from subtfr.reporting.content import Content
from subtfr.reporting.digest import Digest
from subtfr.reporting.digesting import whole_digest
from subtfr.reporting.findings.choosing import Variant, findings_of_country, findings_of_regions
from subtfr.reporting.findings.outlook import Outlook, outlook_of
from subtfr.reporting.request import Request
from subtfr.results.data import ResultData
from subtfr.results.options import DEFAULT_INTERVALS


def content_of(results: Sequence[ResultData], request: Request) -> Content:
    """`results` come by country, and within a country by variant."""
    selection = request.selection
    asked_for = dict.fromkeys(level for data in results for level in data.intervals)
    intervals = list(asked_for or DEFAULT_INTERVALS)

    countries, digests, findings = [], [], {}
    for country, rows in selection.rows.items():
        of_country = [data for data in results if data.country == country]
        variants = []
        for data in of_country:
            digest, outlook = _summarised(data, intervals, request)
            variants.append(Variant(digest, outlook, digest.label if len(of_country) > 1 else ""))
            digests.append(replace(digest, regions=[digest.regions[row] for row in rows]))
        key_years = variants[0].digest.key_years(request.years)
        if selection.is_of_chosen_regions:
            findings[country] = findings_of_regions(variants, key_years, rows)
        else:
            findings[country] = findings_of_country(variants, key_years)
        countries.append(Shown(variants, rows))

    tables = answer_tables.member_tables(countries) + answer_tables.sum_tables(countries)
    tables += answer_tables.chance_tables(countries)
    if selection.is_of_chosen_regions:
        tables += answer_tables.yearly_tables(countries)
    return Content(digests, request.options, request.outlines, findings, tables)


def _summarised(
    data: ResultData, intervals: Sequence[float], request: Request
) -> tuple[Digest, Outlook]:
    """Summarise all regions of a result, or all its groups."""
    options = request.options
    digest = whole_digest(data, intervals)
    key_years = digest.key_years(request.years)
    sum_years = options.sum_years or ()
    outlook = outlook_of(data, digest, key_years, sum_years)
    if not request.selection.groups:
        return digest, outlook

    # Groups may overlap or leave regions out, so the nation's births stay those of the regions.
    groups = aggregate(data, request.selection.groups[data.country], options.weights)
    of_groups = whole_digest(groups, intervals)
    if of_groups.ages:
        of_groups = replace(of_groups, nation=digest.nation)
    outlook_of_groups = outlook_of(groups, of_groups, key_years, sum_years)
    birth_sums = {
        years: replace(sums, total=outlook.birth_sums[years].total)
        for years, sums in outlook_of_groups.birth_sums.items()
    }
    return of_groups, replace(outlook_of_groups, birth_sums=birth_sums)
