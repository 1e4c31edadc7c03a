"""Small files for the readers' tests."""

import io
import zipfile

import openpyxl

from sstlims.readers import ReadOptions, Source, SourceFile, read_source

TIMES = [0.25, 0.5, 0.75, 1.0, 1.25]
SIGNAL = [-1.5, 12.25, 1234.5, 1234567.75, 3.0]
TRACE = "Time (min),Signal (mAU)\n0.25,-1.5\n0.5,12.25\n0.75,1234.5\n1.0,1234567.75\n1.25,3.0\n"


def source(data, name="a.csv"):
    return Source(name, (SourceFile(name, data.encode() if isinstance(data, str) else data),))


def read(data, name="a.csv", **options):
    return read_source(source(data, name), ReadOptions(**options))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return buffer.getvalue()


def workbook(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
