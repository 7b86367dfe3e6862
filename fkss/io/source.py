"""The one place where bytes become text: gzip, standard input, encodings and line ends."""

import codecs
import gzip
import io
import os
import sys
import zlib
from functools import cached_property
from pathlib import Path

from fkss.errors import InputError
from fkss.io.limits import MOST_BYTES
from fkss.io.options import Origin

_GZIP_MARK = b"\x1f\x8b"
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"
# UTF-32 first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Source:
    """The content of a path, of an open file, or of standard input for "-"."""

    def __init__(self, origin: Origin, encoding: str | None = None) -> None:
        self.notes: list[str] = []
        self._encoding = encoding
        is_path = isinstance(origin, str | os.PathLike)
        if not is_path and not hasattr(origin, "read"):
            raise InputError(f"expected a path, an open file or a pandas frame, got {type(origin).__name__}")
        self.name = os.fspath(origin) if is_path else str(getattr(origin, "name", "the stream"))
        try:
            if origin == "-":
                self.name = "standard input"
                content = sys.stdin.buffer.read()
            elif is_path and os.path.getsize(origin) > MOST_BYTES:
                raise self.error(f"a file is limited to {MOST_BYTES:,} bytes, got {os.path.getsize(origin):,}")
            else:
                content = Path(origin).read_bytes() if is_path else origin.read()
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror or error}") from None
        if isinstance(content, str):
            content = content.encode()
            self._encoding = "utf-8"
        self.data: bytes = self._unzipped(content) if content.startswith(_GZIP_MARK) else content

    def error(self, cause: str, line: int | None = None) -> InputError:
        """An error to raise, which names the file and the line."""
        return InputError(f"{self.place(line)}: {cause}")

    def place(self, line: int | None = None) -> str:
        """The start of a message."""
        return self.name if line is None else f"{self.name}, line {line}"

    @property
    def suffix(self) -> str:
        """The ending of the name, in lower case and without .gz."""
        return Path(self.name.lower().removesuffix(".gz")).suffix

    @cached_property
    def text(self) -> str:
        """With every line end as a newline."""
        text = self._decoded().replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
        text = text.replace("\r", "\n").rstrip("\x1a")
        if "\0" in text:
            raise self.error("holds a NUL byte, so it is not text", text.count("\n", 0, text.index("\0")) + 1)
        if not text.strip():
            raise self.error("the file is empty")
        return text

    def _unzipped(self, content: bytes) -> bytes:
        whole = io.BytesIO()
        try:
            with gzip.open(io.BytesIO(content)) as stream:
                while chunk := stream.read(2**24):
                    whole.write(chunk)
                    if whole.tell() > MOST_BYTES:
                        raise self.error(f"a file is limited to {MOST_BYTES:,} bytes, and this one unpacks to more")
        except (OSError, EOFError, zlib.error) as error:
            raise self.error(f"the gzip data is damaged or truncated: {error}") from None
        return whole.getvalue()

    def _decoded(self) -> str:
        if self.data.startswith(_OLD_EXCEL_MARK):
            raise self.error("this is an old or encrypted Excel file; save it as .xlsx or CSV")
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
        try:
            return self.data.decode("utf-8")
        except UnicodeDecodeError as error:
            line = self._line_of(error.start)
        # One name in two encodings would become two names.
        if not self.data.decode("utf-8", "ignore").isascii():
            raise self.error("mixes UTF-8 with another encoding; name the right one with --encoding", line)
        self.notes.append(f"{self.place(line)}: not UTF-8, so read as Windows-1252; --encoding names another")
        return self.data.decode("cp1252")

    def _line_of(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1
