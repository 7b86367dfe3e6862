"""The conversion of an input file to text, which handles archives, standard input, encodings and line ends."""

import codecs
import io
import os
import sys
from functools import cached_property
from pathlib import Path
from typing import IO, cast

from fkss.errors import InputError
from fkss.io.archives import unpacked
from fkss.io.foreign_kinds import binary_kind, text_kind
from fkss.io.limits import MAX_BYTES, check_content, read_within_limits
from fkss.io.options import Origin

# UTF-32 first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Source:
    """An input file that has been read into memory and decompressed.

    The input is a path, an open file, or "-" for standard input. `data` holds its bytes and `text` its decoded text.
    `name` identifies the file in messages, and `notes` collects warnings about its encoding.
    """

    def __init__(self, origin: Origin, encoding: str | None = None, member: str | None = None) -> None:
        self.notes: list[str] = []
        self._encoding = encoding
        is_path = isinstance(origin, str | os.PathLike)
        if not is_path and not hasattr(origin, "read"):
            raise InputError(f"expected a path, an open file or a pandas frame, got {type(origin).__name__}")
        self.name = os.fspath(origin) if is_path else str(getattr(origin, "name", "the stream"))
        if origin == "-":
            self.name, origin, is_path = "standard input", sys.stdin.buffer, False
        try:
            content = _read_file(origin) if is_path else self._read_stream(origin)
            self.data, self._inner_name, self.is_workbook = unpacked(content, self.name, member)
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror or error}") from None
        except InputError as error:
            raise self.error(str(error)) from None
        if member is not None:
            self.name += f", file {self._inner_name!r}"

    def _read_stream(self, stream: IO[bytes] | IO[str]) -> bytes:
        """Return the bytes of an open file, within the size limits.

        A binary file or a pipe is read in chunks. A text file, a terminal or any other object is read in one call.
        """
        if isinstance(stream, io.BufferedIOBase) and not stream.isatty():
            return read_within_limits(cast(IO[bytes], stream))
        content = stream.read()
        if isinstance(content, str):
            self._encoding = "utf-8"
            content = content.encode()
        return read_within_limits(io.BytesIO(content))

    def error(self, cause: str, line: int | None = None) -> InputError:
        """Return an InputError whose message is `cause`, prefixed with the file's name and the line."""
        return InputError(f"{self.place(line)}: {cause}")

    def check_unpacked(self, *, cells: int, lines: int = 0, n_bytes: int = 0) -> None:
        """Raise InputError if a workbook or Parquet file would be too large once loaded, allowing 8 bytes a cell."""
        try:
            check_content(n_bytes=max(n_bytes, 8 * cells), lines=lines)
        except InputError as error:
            raise self.error(str(error)) from None

    def place(self, line: int | None = None) -> str:
        """Return the file's name and a line number as the prefix for a message, such as "votes.csv, line 7"."""
        return self.name if line is None else f"{self.name}, line {line}"

    @property
    def suffix(self) -> str:
        """The extension of the file's name after decompression, in lower case: ".csv" for "Votes.CSV.gz"."""
        return Path(self._inner_name.lower().removesuffix(".gz")).suffix

    @property
    def is_parquet(self) -> bool:
        """Whether the file is in Parquet format.

        Parquet files start with "PAR1", but a text file could too. So this also checks for a non-printing byte that
        Parquet writes near the start or the end.
        """
        return self.data.startswith(b"PAR1") and (self.data[4:5] == b"\x15" or self.data[-5:] == b"\0PAR1")

    @cached_property
    def text(self) -> str:
        """The decoded text, with every line end as a newline. Raises InputError if the file is empty or unsupported."""
        text = self._decoded().replace("\ufeff", "").rstrip("\x1a")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if "\0" in text:
            raise self.error("holds a NUL byte, so it is not text", text.count("\n", 0, text.index("\0")) + 1)
        if not text or text.isspace():
            raise self.error("the file is empty")
        if kind := text_kind(text):
            raise self.error(f"this is {kind}")
        return text

    def _decoded(self) -> str:
        """Decode the bytes with the user's encoding, or else with one detected from the content."""
        if self.is_workbook or self.is_parquet:
            raise self.error(f"this is {'a workbook' if self.is_workbook else 'a Parquet table'}, where text is needed")
        if kind := binary_kind(self.data):
            raise self.error(f"this is {kind}")
        encoding = self._encoding or next(
            (name for mark, name in _BYTE_ORDER_MARKS if self.data.startswith(mark)), None
        )
        head = self.data[:200]
        if encoding is None and head.count(0) > len(head) / 4:
            encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        try:
            return self.data.decode(encoding) if encoding else self._as_utf8_or_windows()
        except LookupError:
            raise InputError(f"unknown encoding {encoding!r}; try utf-8, utf-16 or cp1252") from None
        except UnicodeDecodeError as error:
            cause = f"byte {self.data[error.start]:#04x} is not valid {encoding or 'UTF-8 or Windows-1252'}"
            raise self.error(f"{cause}; name the encoding with --encoding", self._line_of(error.start)) from None

    def _as_utf8_or_windows(self) -> str:
        """Decode the bytes as UTF-8 if they are valid UTF-8, and otherwise as Windows-1252 with a warning.

        Raise InputError if the file mixes UTF-8 with another encoding.
        """
        try:
            return self.data.decode("utf-8")
        except UnicodeDecodeError as error:
            line = self._line_of(error.start)
        # In a file that mixes encodings, one name could be decoded as two different names.
        if not self.data.decode("utf-8", "ignore").isascii():
            raise self.error("mixes UTF-8 with another encoding; name the right one with --encoding", line)
        self.notes.append(f"{self.place(line)}: not UTF-8, so read as Windows-1252; --encoding names another")
        return self.data.decode("cp1252")

    def _line_of(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1


def _read_file(path: str) -> bytes:
    if os.path.getsize(path) > MAX_BYTES:
        raise InputError(f"a file is limited to {MAX_BYTES:,} bytes, got {os.path.getsize(path):,}")
    with open(path, "rb") as stream:
        return read_within_limits(stream)
