"""The sheets of an .xlsx workbook as tab-separated text, so that one reader serves both."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date

from sstlims.errors import InputError
from sstlims.readers import limits
from sstlims.readers.archive import read_zip, zip_names
from sstlims.readers.numbers import decide_format
from sstlims.readers.run import ReadOptions
from sstlims.readers.text import Decoded

_ROW_NUMBER = re.compile(rb"""\br\s*=\s*["'][A-Za-z]*(\d+)""")
_COLUMN_LETTERS = re.compile(rb"""\br\s*=\s*["']([A-Za-z]+)""")
# calamine reads both an error value and a formula that was never calculated as an empty cell.
_NO_RESULT = re.compile(rb'<c r="(\w+)"(?:[^<>]* t="e"|[^<>]*><f[^<>]*>[^<>]*</f>(?<!t="str">)(?:<v ?/>|<v></v>)?</c>)')
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']\+?(\d+)""")

Cells = list[list[object]]


@dataclass(frozen=True)
class Sheet:
    """`options` name the decimal mark that `decoded` is written with. Its lines are the sheet's rows."""

    name: str
    decoded: Decoded
    options: ReadOptions


def is_workbook(data: bytes) -> bool:
    return "xl/workbook.xml" in zip_names(data)


def read_sheets(data: bytes, source: str, options: ReadOptions) -> list[Sheet]:
    """The sheet that the options name, or else every visible sheet that is not empty."""
    for part in read_zip(data, source, lambda name: name.casefold().endswith((".xml", ".rels"))):
        _check_part(part.data, source)
    cells = _load(data, source, options.sheet)
    sheets = []
    for name, rows in cells.items():
        with in_sheet(name):
            sheets.append(_as_text(name, rows, source, options))
    return [sheet for sheet in sheets if sheet.decoded.text.strip()]


@contextmanager
def in_sheet(name: str) -> Iterator[None]:
    """Reword a refusal's place for a sheet."""
    try:
        yield
    except InputError as error:
        place = ", ".join(filter(None, (f"sheet {name!r}", (error.place or "").replace("line", "row", 1))))
        raise type(error)(error.cause, source=error.source, place=place) from error


def _check_part(xml: bytes, source: str) -> None:
    """A sheet is loaded as a full rectangle, so one far-off cell could take any amount of memory."""
    if any(int(count[:18]) > limits.MAX_SHEET_CELLS for count in _STRING_COUNT.findall(xml, 0, 4096)):
        raise InputError("the workbook's list of texts is damaged; save it again", source=source)
    if b"sheetData" not in xml:
        return
    if broken := _NO_RESULT.search(xml):
        cause = "the cell holds an error value or a formula with no result; mend or clear it, and save the workbook"
        raise InputError(cause, source=source, place=f"cell {broken[1].decode()}")
    rows = max(max((int(m[1][:18]) for m in _ROW_NUMBER.finditer(xml)), default=0), xml.count(b"row>"))
    letters = {m[1][:8].upper() for m in _COLUMN_LETTERS.finditer(xml)}
    columns = max((sum((c - 64) * 26**i for i, c in enumerate(name[::-1])) for name in letters), default=1)
    if rows * columns > limits.MAX_SHEET_CELLS or columns > limits.MAX_COLUMNS:
        raise InputError(
            f"a sheet spans {rows:,} rows and {columns:,} columns, past the limit of {limits.MAX_SHEET_CELLS:,} cells "
            f"or {limits.MAX_COLUMNS:,} columns; delete the cells outside the table",
            source=source,
        )


def _load(data: bytes, source: str, wanted: str | None) -> dict[str, Cells]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [
            sheet.name
            for sheet in sheets
            if (sheet.name.casefold() == wanted.casefold() if wanted else sheet.visible == SheetVisibleEnum.Visible)
        ]
        if not names:
            raise InputError(f"choose one of the sheets {[sheet.name for sheet in sheets]} with --sheet", source=source)
        return {name: [list(row) for row in book.get_sheet_by_name(name).to_python(False)] for name in names}
    except BaseException as error:
        # A panic in calamine's Rust code arrives as a BaseException whose class cannot be imported.
        if not isinstance(error, CalamineError | ValueError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"the workbook is damaged ({error}); save it again", source=source) from error


def _as_text(name: str, rows: Cells, source: str, options: ReadOptions) -> Sheet:
    """Numbers stored as text decide the decimal mark, and true numbers are then written with that mark."""
    if all(len(row) == 1 and isinstance(row[0], str) for row in rows):
        # Delimited text that was pasted into one column.
        return Sheet(name, Decoded("".join(" ".join(str(row[0]).splitlines()) + "\n" for row in rows)), options)
    numbers = decide_format((cell for row in rows for cell in row if isinstance(cell, str)), source, options)
    write = _writer("," if numbers.decimal == "comma" else ".")
    text = "".join("\t".join(map(write, row)) + "\n" for row in rows)
    settled = options.model_copy(update={"decimal": numbers.decimal, "delimiter": "tab"})
    return Sheet(name, Decoded(text, numbers.assumptions), settled)


def _writer(mark: str) -> Callable[[object], str]:
    def write(cell: object) -> str:
        if isinstance(cell, float):
            return repr(cell).removesuffix(".0").replace(".", mark)
        text = cell.isoformat() if isinstance(cell, date) else " ".join(str(cell).split())
        return '"' + text.replace('"', '""') + '"' if '"' in text else text

    return write
