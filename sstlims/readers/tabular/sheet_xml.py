"""What must be refused before calamine sees a workbook.

It loads a sheet as a full rectangle, so one far-off cell could take any amount of memory. It also gives an error value,
or a formula that was never calculated, as an empty cell.
"""

import re
from collections.abc import Iterator

from sstlims.errors import InputError
from sstlims.readers import limits

_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?(\d+)""")
_NO_RESULT = re.compile(
    rb'<c r="(\w+)"(?:[^<>]* t="e"|(?![^<>]*"str")[^<>]*><f[^<>]*>[^<>]*</f>(?:<v ?/>|<v></v>)?</c>)'
)
_ROW_OR_CELL = re.compile(
    rb"""<(?:\w+:)?(row|c)(?=[\s/>])(?:[^<>]*?\sr\s*=\s*["']([A-Za-z]*)(\d+))?[^<>]*?(/>|></c>|>)"""
)


def check_part(xml: bytes, source: str) -> None:
    if any(int(count[:18]) > limits.MAX_SHEET_CELLS for count in _STRING_COUNT.findall(xml)):
        raise InputError("the workbook's list of texts is damaged; save it again", source=source)
    if b"sheetData" not in xml:
        return
    if broken := _NO_RESULT.search(xml):
        cause = "the cell holds an error value or a formula with no result; mend or clear it, and save the workbook"
        raise InputError(cause, source=source, place=f"cell {broken[1].decode()}")
    rows = columns = 0
    for row, column, _ in filled_cells(xml):
        rows, columns = max(rows, row), max(columns, column)
    if rows * columns > limits.MAX_SHEET_CELLS or columns > limits.MAX_COLUMNS:
        raise InputError(
            f"a sheet spans {rows:,} rows and {columns:,} columns, past the limit of {limits.MAX_SHEET_CELLS:,} cells "
            f"or {limits.MAX_COLUMNS:,} columns; delete the cells outside the table",
            source=source,
        )


def filled_cells(xml: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The row, column and opening tag of each. A row or cell with no reference follows the one before it."""
    row = column = 0
    for match in _ROW_OR_CELL.finditer(xml):
        tag, letters, digits, close = match.groups()
        if tag == b"row":
            row, column = int(digits[:18]) if digits else row + 1, 0
            continue
        column = _column_number(letters) if letters else column + 1
        if close == b">":
            yield int(digits[:18]) if digits else row, column, match[0]


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = 26 * number + letter - ord("@")
    return number
