"""Bytes to text: compression, byte-order marks and code pages."""

import codecs
import gzip
import re
import zlib
from io import BytesIO

from worker.feeds.codepages import recognise
from worker.feeds.errors import FeedError
from worker.feeds.report import Report
from worker.feeds.selection import MEGABYTE

LINE_END = re.compile(r"\r\n|\r|\n")

_GZIP = b"\x1f\x8b"
_MOST_RATIO = 200
_ANY_RATIO_UP_TO = 100 * MEGABYTE
# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def check_unpacked(file: str, packed: int, unpacked: int, limit: int) -> None:
    """Refuse an archive that unpacks past the limit, or far beyond what any timetable does."""
    if unpacked > limit:
        raise FeedError(
            f"{file} unpacks to more than the limit of {limit // MEGABYTE:,} MB; "
            "if that is expected, raise --max-unpacked"
        )
    if unpacked > max(_ANY_RATIO_UP_TO, _MOST_RATIO * packed):
        raise FeedError(
            f"{file} unpacks to more than the limit of {_MOST_RATIO} times its size; "
            "if that is expected, unpack it first"
        )


def unpack(data: bytes, file: str, limit: int) -> bytes:
    """Undo gzip, whatever the file is called."""
    if not data.startswith(_GZIP):
        return data
    parts, size = [], 0
    try:
        with gzip.open(BytesIO(data)) as stream:
            while part := stream.read(MEGABYTE):
                parts.append(part)
                size += len(part)
                check_unpacked(file, len(data), size, limit)
    except (OSError, EOFError, zlib.error) as error:
        raise FeedError(f"{file} is a damaged gzip file: {error}") from None
    return b"".join(parts)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes prove."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if re.match(rb"(?:[^\0]\0){4}", head):
        return "utf-16-le"
    if re.match(rb"(?:\0[^\0]){4}", head):
        return "utf-16-be"
    return None


def decode(data: bytes, file: str, encoding: str | None, report: Report) -> str:
    """Decode by the file's mark, the user's word, UTF-8, or a code page that the words fit."""
    known = marked_encoding(data) or encoding
    try:
        return data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if not known and (page := recognise(data)):
            report.note(read_as(file, page))
            return data.decode(page)
        before = error.object[: error.start].decode(error.encoding, "replace")
        raise undecodable(file, len(LINE_END.findall(before)) + 1, error) from None


def read_as(file: str, page: str) -> str:
    return f"{file} is not UTF-8; read as {page}. If names look wrong, use --encoding."


def undecodable(file: str, line: int, error: UnicodeDecodeError) -> FeedError:
    return FeedError.at(
        file,
        line,
        f"byte 0x{error.object[error.start]:02x} is not valid {error.encoding}; save the file as "
        "UTF-8, or name its encoding, as in --encoding cp1250",
    )
