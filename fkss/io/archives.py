"""Unpacking of gzip, bz2, xz and zip files, within the limits on a file's size."""

import copy
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import PurePosixPath
from typing import IO, TYPE_CHECKING, NamedTuple, cast

from fkss.errors import InputError
from fkss.io.foreign_kinds import ZIPPED_KINDS
from fkss.io.limits import check_content, read_within_limits

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
# The signature of each compression format, keyed by the module that decompresses it.
_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "lzma": rb"\xfd7zXZ\x00"}
_MAX_LAYERS = 4
_NO_DATA = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|(readme|licen[cs]e|thumbs\.db|desktop\.ini)[^/]*$)|/$", re.IGNORECASE)


class Unpacked(NamedTuple):
    """The bytes and the name of a file after decompression.

    `name` is the file's name inside the zip archive, or else its original name without an extension such as ".gz".
    """

    data: bytes
    name: str
    is_workbook: bool = False


def unpacked(data: bytes, name: str, member: str | None) -> Unpacked:
    """Remove every layer of compression from a file's bytes, and return the content.

    `member` chooses among the files of a zip archive. The caller adds the file's name to any error message.
    """
    packed_size, is_workbook = len(data), False
    for _ in range(_MAX_LAYERS):
        module = next((module for module, mark in _COMPRESSIONS.items() if re.match(mark, data)), None)
        if module:
            kind = "xz" if module == "lzma" else module
            with _damage_named(kind), import_module(module).open(io.BytesIO(data)) as stream:
                data = read_within_limits(stream, packed_size)
            name = re.sub(r"\.(gz|bz2|xz)$", "", name, flags=re.IGNORECASE)
        elif data.startswith(_ZIP_SIGNATURES):
            data, name, is_workbook = _from_zip(data, name, member, packed_size)
            if is_workbook:
                break
            member = None
        else:
            break
    else:
        raise InputError(f"it is compressed at least {_MAX_LAYERS} times over; unpack it first")
    if member is not None:
        raise InputError("--member names a file in a zip archive, but this is not a zip archive")
    return Unpacked(data, name, is_workbook)


def _from_zip(data: bytes, name: str, member: str | None, packed_size: int) -> Unpacked:
    """Extract the file to be read from a zip archive.

    An .xlsx workbook is itself a zip archive, and is returned unchanged.
    """
    from zipfile import ZIP_LZMA, ZipFile  # noqa: PLC0415 (few files need it)

    expected = ".xlsx workbook's" if name.lower().endswith(".xlsx") else "zip"
    with _damage_named(expected), ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if any(re.fullmatch(r"xl/workbook[^/]*\.xml", each) for each in names):
            check_content(n_bytes=sum(entry.file_size for entry in archive.infolist()))  # zipfile stops at these sizes
            return Unpacked(data, name, is_workbook=True)
        for pattern, kind in ZIPPED_KINDS.items():
            if member is None and any(re.fullmatch(pattern, each, re.IGNORECASE) for each in names):
                raise InputError(f"this is {kind}")
        entry = archive.getinfo(_chosen(archive, member))
        if entry.flag_bits & 1:
            raise InputError("the zip archive needs a password; unpack it first")
        check_content(n_bytes=entry.file_size)
        with _open_member(archive, entry) as stream:
            content = read_within_limits(stream, packed_size)
        if entry.compress_type == ZIP_LZMA and zlib.crc32(content) != entry.CRC:  # other methods check themselves
            raise ValueError(f"bad CRC-32 for {entry.filename!r}")
        return Unpacked(content, entry.filename)


def _open_member(archive: "ZipFile", entry: "ZipInfo") -> IO[bytes]:
    """Open a file in a zip archive as a stream that decompresses in chunks.

    zipfile does that for deflate, but it decompresses bzip2 and LZMA all at once, which would bypass the size limits.
    """
    from zipfile import ZIP_BZIP2, ZIP_LZMA, ZIP_STORED  # noqa: PLC0415 (few files need it)

    if entry.compress_type not in (ZIP_BZIP2, ZIP_LZMA):
        return archive.open(entry)
    as_stored = copy.copy(entry)
    as_stored.compress_type, as_stored.file_size = ZIP_STORED, entry.compress_size
    del as_stored.CRC  # the checksum is of the unpacked bytes, and would not match
    packed = archive.read(as_stored)
    if entry.compress_type == ZIP_LZMA:
        # Make an .lzma file: drop zip's 4-byte prefix, keep the 5 bytes of properties, and insert the size after them.
        has_end_mark = entry.flag_bits & 2
        packed = packed[4:9] + (-1 if has_end_mark else entry.file_size).to_bytes(8, "little", signed=True) + packed[9:]
    module = import_module("lzma" if entry.compress_type == ZIP_LZMA else "bz2")
    return cast(IO[bytes], module.open(io.BytesIO(packed)))


def _chosen(archive: "ZipFile", member: str | None) -> str:
    """Return the name of the file to read from a zip archive: `member` if given, or else the only data file."""
    names = archive.namelist()
    files = [name for name in names if not _NO_DATA.search(name)]
    if member in names:
        return str(member)
    matches = [name for name in files if member is None or PurePosixPath(name).name == member]
    if len(matches) == 1:
        return matches[0]
    if not files:
        raise InputError("the zip archive holds no data file")
    wanted = "" if member is None else f", and not exactly one file named {member!r}"
    raise InputError(f"the zip archive holds {files[:20]}{wanted}; choose with --member NAME")


@contextmanager
def _damage_named(kind: str) -> Iterator[None]:
    """Turn a decompressor's exception into an InputError such as "the gzip data is damaged", if `kind` is "gzip"."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each module has errors of its own
        raise InputError(f"the {kind} data is damaged or truncated: {error}") from None
