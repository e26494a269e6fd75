"""The script that `other_workbooks` runs: a workbook on standard input, its sheets as JSON out."""

import contextlib
import io
import json
import sys


def main(most_bytes: int, most_cells: int) -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    from python_calamine import CalamineError, CalamineWorkbook

    sheets, cells = {}, 0
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            if (cells := cells + (last_row + 1) * (last_column + 1)) > most_cells:
                sys.exit(f"it has more than {most_cells:,} cells, which is the limit")
            ranges = sheet.merged_cell_ranges or ()
            merges = [
                (left, top + 1, end + 1) for (top, left), (end, right) in ranges if left == right
            ]
            sheets[name] = {"rows": sheet.to_python(skip_empty_area=False), "merges": merges}
    except CalamineError as error:
        sys.exit(str(error))
    sys.stdout.write(json.dumps(sheets, default=str))


if __name__ == "__main__":
    sys.path += sys.argv[3:]
    main(int(sys.argv[1]), int(sys.argv[2]))
