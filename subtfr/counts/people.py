"""The steps of reading that the weights and the files of women share."""

from subtfr.base.countries import Country
from subtfr.base.notes import Notes, Topic, announce
from subtfr.counts.summing import summed_over
from subtfr.observed.regions import Region
from subtfr.tables.layout.layout import TableKind
from subtfr.tables.meaning import regions as places
from subtfr.tables.meaning.series import RegionRows, gather
from subtfr.tables.options import UnreadTable
from subtfr.tables.records.reading import read_records


def read_counts(
    unread: UnreadTable, kind: TableKind, notes: Notes
) -> tuple[list[tuple[Country, Region]], RegionRows]:
    """Read a table of women or people. The series' units are the regions that are returned."""
    records = places.last_spellings(read_records(unread, kind, notes))
    records = summed_over(records, unread.options, notes)
    groups = {}
    for country, in_country in places.places_by_country(records, []).items():
        for region, in_region in places.places_by_region(records, in_country, notes).items():
            groups[country, region] = in_region
    names = [region.name for _, region in groups]
    units = places.unit_numbers(groups.values(), records)
    return list(groups), gather(records, units, names.__getitem__)


def close_counts(series: RegionRows, notes: Notes) -> None:
    """Close the ledger of the cells, and pass the warnings on to the user."""
    series.settle()
    series.records.ledger.close(notes)
    # Of the notes, only the choice of a measure is worth hearing for each such file.
    announce(note for note in notes if note.warning or note.topic is Topic.CHOICE_OF_MEASURE)
