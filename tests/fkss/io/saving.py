"""Helpers that save a text in various encodings and archives, and read a file from memory."""

import bz2
import gzip
import io
import lzma
import warnings
import zipfile

import openpyxl

from fkss import read
from tests.fkss.io.examples import sets_of


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


SAVED = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": lambda text: zipped({"data/": "", "data/file": text, "__MACOSX/._file": "?", "README.txt": "?"}),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-be"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank lines and stray spaces": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
}


def parse(content, **options):
    return read(io.BytesIO(content.encode() if isinstance(content, str) else content), 1, **options)


def members_and_notes(content, **options):
    """Return each set's elements, sorted and joined by spaces, and all the warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = parse(content, **options) if isinstance(content, str | bytes) else read(content, 1, **options)
    members = {name: " ".join(sorted(map(str, members))) for name, (_, members) in sets_of(instance).items()}
    return members, "\n".join(str(each.message) for each in caught)


def workbook(*sheets, merged=(), titles=None):
    """Return the bytes of a workbook with these sheets. `merged` lists cell ranges to merge in the first sheet."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    made = [book.create_sheet(title) for title in titles or [None] * len(sheets)]
    for sheet, rows in zip(made, sheets, strict=True):
        for row in rows:
            sheet.append(row)
    for cells in merged:
        made[0].merge_cells(cells)
    book.save(content)
    return content.getvalue()
