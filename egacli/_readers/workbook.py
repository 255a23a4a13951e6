"""One sheet of an xlsx or ods workbook, as a Grid."""

import zipfile
from typing import IO, Any
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from egacli import _limits
from egacli._errors import InputError, listing, nearest, quoted
from egacli._readers.cells import cell_text, is_number
from egacli._readers.grid import Grid, is_comment, note_comments
from egacli._readers.options import Reading
from egacli._readers.source import check_size
from egacli._readers.workbook_scan import cell_name, scan_workbook


def workbook_grid(stream: IO[bytes], reading: Reading) -> Grid:
    check_size(stream.seek(0, 2), _limits.WORKBOOK_BYTES, reading.file)
    try:
        with zipfile.ZipFile(stream) as archive:
            valueless = scan_workbook(archive, reading.file)
        stream.seek(0)
        sheet = _choose_sheet(CalamineWorkbook.from_filelike(stream), reading)
        rows = sheet.to_python()
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, ParseError, LookupError, ValueError) as error:
        raise InputError(f"{reading.file}: is not a readable xlsx or ods file: {error}") from None
    except (RuntimeError, EOFError, zipfile.zlib.error):  # type: ignore[attr-defined]
        raise InputError(f"{reading.file}: is damaged or protected by a password") from None

    top, left = sheet.start or (0, 0)
    where = f"{reading.file}, sheet {sheet.name}"
    if sheet.name in valueless:
        raise InputError(f"{where}, {valueless[sheet.name]}")
    for (row, column), _ in sheet.merged_cell_ranges or []:
        inside = 0 <= row - top < len(rows) and 0 <= column - left < len(rows[0])
        if inside and row > top and is_number(rows[row - top][column - left]):
            raise InputError(
                f"{where}, cell {cell_name(row + 1, column)}: a cost is merged over several "
                "cells. Unmerge them and fill each one."
            )

    def name_place(row: int, column: int | None) -> str:
        cell = f"row {row}" if column is None else f"cell {cell_name(row, left + column)}"
        return f"{where}, {cell}"

    skipped = reading.options.skip_lines or 0
    records = [(number, row) for number, row in enumerate(rows, top + 1) if number > skipped]
    comments = {number for number, row in records if _is_comment_row(row)}
    reading.facts.append(f"sheet {sheet.name}")
    note_comments(sorted(comments), reading)
    return Grid([record for record in records if record[0] not in comments], list, name_place)


def _is_comment_row(row: list[Any]) -> bool:
    first = next(filter(None, map(cell_text, row)), "")
    return is_comment(first) and sum(cell != "" for cell in row) == 1


def _choose_sheet(book: CalamineWorkbook, reading: Reading) -> Any:
    names, wanted = book.sheet_names, reading.options.sheet
    if wanted is not None:
        by_number = {str(number): name for number, name in enumerate(names, 1)}
        by_name = {name.lower(): name for name in names}
        if (name := (by_number | by_name).get(wanted.lower())) is None:
            raise InputError(
                f"{reading.file}: has no sheet {quoted(wanted)}. {nearest(wanted, names)}"
            )
        return book.get_sheet_by_name(name)
    visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    chosen = None
    for name in visible or names:
        sheet = book.get_sheet_by_name(name)
        if any(is_number(cell) for row in sheet.to_python(nrows=50) for cell in row):
            chosen = sheet
            break
        if chosen is None or not chosen.height:
            chosen = sheet
    if chosen is None:
        raise InputError(f"{reading.file}: has no sheets")
    if others := [name for name in names if name != chosen.name]:
        reading.notes.append(
            f"Read the sheet {chosen.name}. For another ({listing(others)}), pass --sheet."
        )
    return chosen
