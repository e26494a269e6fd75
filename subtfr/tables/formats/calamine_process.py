"""The script that `other_workbooks` runs: a workbook on standard input, its sheets as JSON out."""

import contextlib
import io
import json
import sys


def main(most_bytes: int, most_cells: int) -> None:
    """Write each sheet's rows, and its cells that are merged down a column."""
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    from python_calamine import CalamineError, CalamineWorkbook, MergedCellsNotSupported

    sheets = {}
    cell_count = 0
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for name in book.sheet_names:
            try:
                sheet = book.get_sheet_by_name(name, load_merged_cells=True)
                merged_ranges = sheet.merged_cell_ranges
            except MergedCellsNotSupported:  # in an .ods file
                sheet = book.get_sheet_by_name(name, load_merged_cells=False)
                merged_ranges = []
            last_row, last_column = sheet.end or (0, 0)
            cell_count += (last_row + 1) * (last_column + 1)
            if cell_count > most_cells:
                sys.exit(f"it has more than {most_cells:,} cells, which is the limit")
            merges = []  # as `sheets.unmerged` takes them, with rows counted from 1
            for (top, left), (bottom, right) in merged_ranges:
                if left == right:
                    merges.append((left, top + 1, bottom + 1))
            sheets[name] = {"rows": sheet.to_python(skip_empty_area=False), "merges": merges}
    except CalamineError as error:
        sys.exit(str(error))
    sys.stdout.write(json.dumps(sheets, default=str))


if __name__ == "__main__":
    sys.path += sys.argv[3:]
    main(int(sys.argv[1]), int(sys.argv[2]))
