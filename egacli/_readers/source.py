"""From a path or standard input to bytes, and from bytes to lines of text."""

import codecs
import io
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from egacli import _limits
from egacli._errors import InputError
from egacli._readers.options import Reading

STANDARD_INPUT = "-"
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MOST_LINES = 5_000_000


@contextmanager
def open_bytes(path: str | Path, file: str, limit: int = _limits.TEXT_BYTES) -> Iterator[IO[bytes]]:
    """A seekable stream of at most `limit` bytes. `file` is its name in messages."""
    try:
        if str(path) == STANDARD_INPUT:
            with _spooled(sys.stdin.buffer, file, limit) as stream:
                yield stream
            return
        with open(path, "rb") as opened:
            status = os.fstat(opened.fileno())
            if stat.S_ISREG(status.st_mode):
                check_size(status.st_size, limit, file)
                yield opened
            else:
                with _spooled(opened, file, limit) as stream:
                    yield stream
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror or error}") from None


@contextmanager
def _spooled(pipe: IO[bytes], file: str, limit: int) -> Iterator[IO[bytes]]:
    with tempfile.SpooledTemporaryFile(max_size=50_000_000) as copy:
        while chunk := pipe.read(1 << 20):
            check_size(copy.tell() + len(chunk), limit, file)
            copy.write(chunk)
        copy.seek(0)
        yield copy


def check_size(size: int, limit: int, file: str) -> None:
    if size > limit:
        raise InputError(f"{file}: is over the limit of {limit // 10**6:,} MB for its kind of file")


def read_lines(stream: IO[bytes], reading: Reading) -> list[str]:
    """The text's lines, without their ends, whatever the encoding and the line ends."""
    chosen = reading.options.encoding
    encoding = chosen or _marked_encoding(stream.read(4096)) or "utf-8"
    try:
        return _decode(stream, encoding, reading.file)
    except LookupError:
        raise InputError(f"--encoding: {chosen} is not a known text encoding") from None
    except UnicodeError:
        if chosen is None and encoding == "utf-8":
            with suppress(UnicodeError):
                return _decode_as_windows(stream, reading)
    raise InputError(
        f"{reading.file}: is not {encoding} text. Save it as UTF-8, or name its encoding with "
        "--encoding."
    )


def _decode_as_windows(stream: IO[bytes], reading: Reading) -> list[str]:
    """Unless it is UTF-8 with a bad byte, where a guess would spell one label in two ways."""
    lines = _decode(stream, "cp1252", reading.file)
    foreign = {n: line.encode("cp1252") for n, line in enumerate(lines, 1) if not line.isascii()}
    as_utf8 = {number: line.decode(errors="replace") for number, line in foreign.items()}
    bad = sum(text.count("\ufffd") for text in as_utf8.values())
    good = sum(not letter.isascii() for text in as_utf8.values() for letter in text) - bad
    if good >= bad:
        number = next(number for number, text in as_utf8.items() if "\ufffd" in text)
        raise InputError(
            f"{reading.file}, line {number}: has a byte that is not UTF-8, as other text in the "
            "file is. Retype it, or name the encoding with --encoding."
        )
    reading.notes.append(
        "Not UTF-8, so read as Windows-1252. If labels look wrong, pass --encoding."
    )
    return lines


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKED_ENCODINGS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit and separator.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) <= max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(stream: IO[bytes], encoding: str, file: str) -> list[str]:
    stream.seek(0)
    "".encode(encoding)  # raises for an unknown name before the wrapper takes over the stream
    text = io.TextIOWrapper(stream, encoding)
    lines: list[str] = []
    try:
        while line := text.readline(_limits.LINE_CHARACTERS):
            if "\0" in line:
                raise InputError(f"{file}, line {len(lines) + 1}: holds binary data, not text")
            if len(line) == _limits.LINE_CHARACTERS or len(lines) == _MOST_LINES:
                raise InputError(
                    f"{file}, line {len(lines) + 1}: is past the limit of {_MOST_LINES:,} lines "
                    f"of {_limits.LINE_CHARACTERS:,} characters"
                )
            lines.append(line.rstrip("\n\x1a").lstrip("\ufeff"))  # \x1a ends a DOS file
    finally:
        text.detach()
    return lines
