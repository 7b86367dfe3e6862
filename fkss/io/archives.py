"""Unpacks gzip, bz2, xz and zip, within the limits on a file's size."""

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
# By the module that unpacks it.
_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "lzma": rb"\xfd7zXZ\x00"}
_MAX_LAYERS = 4
_NO_DATA = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|(readme|licen[cs]e|thumbs\.db|desktop\.ini)[^/]*$)|/$", re.IGNORECASE)


class Unpacked(NamedTuple):
    """A file's content, and its name without the endings of what packed it."""

    data: bytes
    name: str
    is_workbook: bool = False


def unpacked(data: bytes, name: str, member: str | None) -> Unpacked:
    """`member` chooses among the files of a zip archive. An error gives the cause, but not the file."""
    packed_size, is_workbook = len(data), False
    for _ in range(_MAX_LAYERS):
        module = next((module for module, mark in _COMPRESSIONS.items() if re.match(mark, data)), None)
        if module:
            with (
                _damage_named("xz" if module == "lzma" else module),
                import_module(module).open(io.BytesIO(data)) as stream,
            ):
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
        raise InputError(f"it is packed at least {_MAX_LAYERS} times over; unpack it first")
    if member is not None:
        raise InputError("--member names a file in a zip archive, but this is none")
    return Unpacked(data, name, is_workbook)


def _from_zip(data: bytes, name: str, member: str | None, packed_size: int) -> Unpacked:
    """A workbook is a zip archive too, and stays as it is."""
    from zipfile import ZIP_LZMA, ZipFile  # noqa: PLC0415 (few files need it)

    with (
        _damage_named(".xlsx workbook's" if name.lower().endswith(".xlsx") else "zip"),
        ZipFile(io.BytesIO(data)) as archive,
    ):
        names = archive.namelist()
        if any(re.fullmatch(r"xl/workbook[^/]*\.xml", each) for each in names):
            check_content(n_bytes=sum(entry.file_size for entry in archive.infolist()))  # zipfile reads no more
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
        if entry.compress_type == ZIP_LZMA and zlib.crc32(content) != entry.CRC:  # the others check their own
            raise ValueError(f"bad CRC-32 for {entry.filename!r}")
        return Unpacked(content, entry.filename)


def _open_member(archive: "ZipFile", entry: "ZipInfo") -> IO[bytes]:
    """Open a member to be unpacked in chunks. zipfile does that for deflate, but unpacks bzip2 and LZMA all at once."""
    from zipfile import ZIP_BZIP2, ZIP_LZMA, ZIP_STORED  # noqa: PLC0415 (as above)

    if entry.compress_type not in (ZIP_BZIP2, ZIP_LZMA):
        return archive.open(entry)
    as_stored = copy.copy(entry)
    as_stored.compress_type, as_stored.file_size = ZIP_STORED, entry.compress_size
    del as_stored.CRC  # it is that of the unpacked bytes
    packed = archive.read(as_stored)
    if entry.compress_type == ZIP_LZMA:
        # An .lzma file has the same five bytes of properties, without zip's four before them, and then the size.
        has_end_mark = entry.flag_bits & 2
        packed = packed[4:9] + (-1 if has_end_mark else entry.file_size).to_bytes(8, "little", signed=True) + packed[9:]
    module = import_module("lzma" if entry.compress_type == ZIP_LZMA else "bz2")
    return cast(IO[bytes], module.open(io.BytesIO(packed)))


def _chosen(archive: "ZipFile", member: str | None) -> str:
    names = archive.namelist()
    files = [name for name in names if not _NO_DATA.search(name)]
    if member in names:
        return str(member)
    matches = [name for name in files if member is None or PurePosixPath(name).name == member]
    if len(matches) == 1:
        return matches[0]
    if not files:
        raise InputError("the zip archive holds no file of data")
    wanted = "" if member is None else f", and not one {member!r}"
    raise InputError(f"the zip archive holds {files[:20]}{wanted}; choose with --member NAME")


@contextmanager
def _damage_named(kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each module has errors of its own
        raise InputError(f"the {kind} data is damaged or truncated: {error}") from None
