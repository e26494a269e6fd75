"""How much a sheet and a workbook can hold."""

from subtfr.base.errors import InputError
from subtfr.base.notes import flags

_ROWS_IN_A_SHEET = 1_048_575  # Excel's limit, without the header
# A cell takes under 100 bytes of XML and under 10 in the file. So these keep each sheet, and the
# whole file, below the 2 GiB at which a zip file needs a form that not every program reads.
_CELLS_IN_A_SHEET = 20_000_000
_CELLS_IN_A_BOOK = 200_000_000
# for each region and year
_CELLS_OF_TFR = 18
_CELLS_OF_OTHER_MEASURES = 6


def parts_of_sheet(name: str, rows: int, columns: int) -> list[tuple[str, slice]]:
    """What one sheet cannot hold goes on in the next, such as "Table 2"."""
    most = min(_ROWS_IN_A_SHEET, _CELLS_IN_A_SHEET // columns)
    return [
        (f"{name} {number}" if start else name, slice(start, min(start + most, rows)))
        for number, start in enumerate(range(0, rows, most), 1)
    ]


def cells_of(regions: int, years: int, ages: int) -> int:
    """Return about how many cells one result takes. `ages` is 0 if it has none."""
    cells_each = _CELLS_OF_TFR + ages + _CELLS_OF_OTHER_MEASURES if ages else _CELLS_OF_TFR
    return regions * years * cells_each


def check_cells(cells: int) -> None:
    if cells > _CELLS_IN_A_BOOK:
        raise InputError(
            f"The workbook would have about {cells / 1e6:,.0f} million cells, and can hold "
            f"{_CELLS_IN_A_BOOK / 1e6:,.0f} million. Use the result's CSV files, or report on one "
            f"variant or country at a time, or project with an earlier {flags.end_year}."
        )
