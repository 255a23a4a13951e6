"""A streaming look at a workbook before calamine loads it.

calamine allocates the whole rectangle between a sheet's farthest cells, and returns errors and
uncalculated formulas as empty cells, which would pass for forbidden pairs.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, iterparse

from egacli import _limits
from egacli._errors import InputError

_UNCALCULATED = "is a formula with no saved value. Open the file in a spreadsheet and save it."


def scan_workbook(archive: zipfile.ZipFile, file: str) -> dict[str, str]:
    """Enforce the limits. Returns, by sheet, a complaint about its first cell without a value."""
    if sum(member.file_size for member in archive.infolist()) > _limits.WORKBOOK_UNPACKED_BYTES:
        limit = _limits.WORKBOOK_UNPACKED_BYTES // 10**6
        raise InputError(f"{file}: unpacks to more than the limit of {limit} MB. Save it as CSV.")
    scan = _Scan(file)
    if "content.xml" in archive.namelist():
        _scan_ods(archive, scan)
    elif "xl/workbook.xml" in archive.namelist():
        _scan_xlsx(archive, scan)
    else:
        raise InputError(f"{file}: is a zip archive, but not an xlsx or ods workbook")
    return scan.complaints


def cell_name(row_number: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return f"{letters}{row_number}"


class _Scan:
    def __init__(self, file: str) -> None:
        self.complaints: dict[str, str] = {}
        self._file = file
        self._sheet = ""
        self._height = self._width = self._earlier_cells = 0

    def start_sheet(self, name: str) -> None:
        self._earlier_cells += self._height * self._width
        self._sheet, self._height, self._width = name, 0, 0

    def found(self, row_number: int, column: int, complaint: str = "") -> None:
        self._height, self._width = max(self._height, row_number), max(self._width, column + 1)
        if self._earlier_cells + self._height * self._width > _limits.WORKBOOK_CELLS:
            raise InputError(
                f"{self._file}, sheet {self._sheet}, cell {cell_name(row_number, column)}: the "
                f"sheets span more than the limit of {_limits.WORKBOOK_CELLS:,} cells. Clear any "
                "stray cells, or save the table as CSV."
            )
        if complaint:
            place = f"cell {cell_name(row_number, column)}"
            self.complaints.setdefault(self._sheet, f"{place}: {complaint}")


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _scan_xlsx(archive: zipfile.ZipFile, scan: _Scan) -> None:
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        scan.start_sheet(sheet.get("name", ""))
        target = targets[_attributes(sheet)["id"]]
        path = target if target.startswith("xl/") else posixpath.join("xl", target).lstrip("/")
        row_number = 0
        for _, row in iterparse(archive.open(path)):
            if _local(row.tag) == "row":
                row_number = int(row.get("r", row_number + 1))
                for found in _xlsx_cells(row, row_number):
                    scan.found(*found)
                row.clear()


def _xlsx_cells(row: Element, row_number: int) -> Iterator[tuple[int, int, str]]:
    column = -1
    for cell in row:
        column += 1
        if reference := re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r", "").upper()):
            letters = reversed(reference[1].encode())
            column = sum((letter - 64) * 26**place for place, letter in enumerate(letters)) - 1
            row_number = int(reference[2])
        parts = {_local(part.tag): part.text for part in cell}
        if cell.get("t") == "e":
            yield row_number, column, f"holds the error {parts.get('v')}, not a cost"
        elif "f" in parts and not parts.get("v") and cell.get("t") != "str":
            yield row_number, column, _UNCALCULATED
        elif parts:
            yield row_number, column, ""


def _scan_ods(archive: zipfile.ZipFile, scan: _Scan) -> None:
    rows_done = 0
    for event, element in iterparse(archive.open("content.xml"), ("start", "end")):
        if (event, _local(element.tag)) == ("start", "table"):
            scan.start_sheet(_attributes(element).get("name", ""))
            rows_done = 0
        elif (event, _local(element.tag)) == ("end", "table-row"):
            rows_done += int(_attributes(element).get("number-rows-repeated", 1))
            columns_done = 0
            for cell in element:
                attributes = _attributes(cell)
                columns_done += int(attributes.get("number-columns-repeated", 1))
                if "error" in (v for k, v in cell.attrib.items() if k.endswith("value-type")):
                    error = "".join(cell.itertext()).strip()
                    scan.found(rows_done, columns_done - 1, f"holds the error {error}, not a cost")
                elif len(cell) or any(name.endswith("value") for name in attributes):
                    scan.found(rows_done, columns_done - 1)
                elif "formula" in attributes:
                    scan.found(rows_done, columns_done - 1, _UNCALCULATED)
            element.clear()
