"""The tables of a GTFS zip or folder."""

import csv
import lzma
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BufferedReader, BytesIO, RawIOBase, TextIOWrapper
from pathlib import Path, PurePosixPath
from typing import IO, TYPE_CHECKING
from zipfile import BadZipFile, ZipFile

from worker.feeds.codepages import recognise
from worker.feeds.errors import FeedError, listed
from worker.feeds.report import Report
from worker.feeds.selection import MEGABYTE, Selection
from worker.feeds.text import check_unpacked, marked_encoding, read_as, undecodable

if TYPE_CHECKING:
    from _csv import Reader
    from collections.abc import Callable

    from _typeshed import WriteableBuffer

_LONG_TABLE = 5 * MEGABYTE
_BLANK, _LONGEST_BLANK = b"\xef\xbb\xbf\xff\xfe\0\x1a\r\n\t ", 64
_TABLES_OF_NAMES = ("agency.txt", "routes.txt", "stops.txt", "trips.txt")
_ZIP_ERRORS = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)


class Archive:
    """A feed's files, wherever in the zip or folder they lie."""

    def __init__(
        self, path: Path, data: bytes | None, selection: Selection, report: Report
    ) -> None:
        """`data` is the zip, or None if `path` is a folder."""
        self.path, self._encoding, self._report = path, selection.encoding, report
        self._zip: ZipFile | None = None
        if data is None:
            files = (file for pattern in ("*", "*/*") for file in path.glob(pattern))
            sizes = {f.relative_to(path).as_posix(): f.stat().st_size for f in files if f.is_file()}
        else:
            try:
                self._zip = ZipFile(BytesIO(data))
            except (*_ZIP_ERRORS, ValueError) as error:
                raise FeedError(f"{path} is a damaged zip file: {error}") from None
            members = [member for member in self._zip.infolist() if not member.is_dir()]
            unpacked = sum(member.file_size for member in members)
            check_unpacked(str(path), len(data), unpacked, selection.max_unpacked)
            sizes = {member.filename: member.file_size for member in members}
        self._sizes = sizes
        self._members = _locate(path, [name for name in sizes if "__MACOSX" not in name])
        self._encodings = {} if self._encoding else self._recognise()

    def has(self, table: str) -> bool:
        """Whether a table is there, with more in it than a byte-order mark and empty lines."""
        if table not in self._members:
            return False
        return self._sizes[self._members[table]] > _LONGEST_BLANK or bool(
            self._bytes(table).strip(_BLANK)
        )

    def name(self, table: str) -> str:
        return f"{self.path}/{self._members.get(table, table)}"

    @contextmanager
    def rows(
        self, table: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Iterator[tuple["Reader", list[int]]]:
        """Yield a table's raw rows and the place of each column, -1 for one that is absent.

        A ValueError raised while a row is handled becomes an error with that row's line.
        """
        if table not in self._members:
            raise FeedError(f"{self.path} has no {table}, which GTFS requires")
        file, line = self.name(table), 0
        try:
            with self._text(table) as text:
                reader = csv.reader(text, skipinitialspace=True)
                try:
                    header = [cell.strip().lower() for cell in next(filter(None, reader), [])]
                    if missing := [column for column in required if column not in header]:
                        raise ValueError(f"no column {listed(missing)} among {listed(header)}")
                    columns = (*required, *optional)
                    yield reader, [header.index(c) if c in header else -1 for c in columns]
                finally:
                    line = max(reader.line_num, 1)
        except UnicodeDecodeError as error:
            line += error.object.count(b"\n", 0, error.start) + (reader.line_num > 0)
            raise undecodable(file, line, error) from None
        except (ValueError, csv.Error) as error:
            raise FeedError.at(file, line, error) from None
        except _ZIP_ERRORS as error:
            raise FeedError(f"{file} cannot be read: {error}") from None

    @contextmanager
    def records(
        self, table: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Iterator[Iterator[list[str]]]:
        """Like `rows`, but each row is just the named cells, trimmed."""

        def picked(reader: "Reader", places: list[int]) -> Iterator[list[str]]:
            padding = [""] * (max(places) + 1)
            for row in reader:
                row += padding
                if any(cells := [row[place].strip() for place in places]):
                    yield cells

        with self.rows(table, required, optional) as (reader, places):
            yield picked(reader, places)

    def _recognise(self) -> dict[str, str]:
        """The code page of a feed that breaks the rule of UTF-8, where its names can tell."""
        tables = [table for table in _TABLES_OF_NAMES if table in self._members]
        legacy = {it: data for it in tables if _is_legacy(data := self._bytes(it))}
        if not legacy or not (page := recognise(b"\n".join(legacy.values()))):
            return {}
        self._report.note(read_as(self.name(next(iter(legacy))), page))
        return {table: page for table in self._members if table in legacy or table not in tables}

    def _open(self, table: str) -> IO[bytes]:
        member = self._members[table]
        return self._zip.open(member) if self._zip else (self.path / member).open("rb")

    def _bytes(self, table: str) -> bytes:
        try:
            with self._open(table) as stream:
                return stream.read()
        except _ZIP_ERRORS as error:
            raise FeedError(f"{self.name(table)} cannot be read: {error}") from None

    @contextmanager
    def _text(self, table: str) -> Iterator[TextIOWrapper]:
        with self._open(table) as stream:
            size = self._sizes[self._members[table]]
            with self._report.progress(f"Reading {table}", size, shown=size > _LONG_TABLE) as tell:
                buffered = BufferedReader(_Counted(stream, tell), 1 << 16)
                unmarked = self._encoding or self._encodings.get(table, "utf-8")
                encoding = marked_encoding(buffered.peek(8)) or unmarked
                yield TextIOWrapper(buffered, encoding, newline="")


class _Counted(RawIOBase):
    """A stream that tells how much of it has been read."""

    def __init__(self, stream: IO[bytes], tell: "Callable[[float], None]") -> None:
        self._stream, self._tell, self._done = stream, tell, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer)
        data = self._stream.read(len(view))
        view[: len(data)] = data
        self._done += len(data)
        self._tell(self._done)
        return len(data)


def _is_legacy(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return marked_encoding(data) is None
    return False


def _locate(path: Path, names: list[str]) -> dict[str, str]:
    """Table name to member, for the shallowest folder that has stop times."""
    members = {name: PurePosixPath(name.replace("\\", "/").lower()) for name in names}
    folders = sorted(
        (member.parent for member in members.values() if member.name == "stop_times.txt"),
        key=lambda folder: len(folder.parts),
    )
    if not folders:
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise FeedError(f"{path} is a workbook; save its sheet as CSV")
        is_wrapper = any(member.suffix in (".zip", ".csv") for member in members.values())
        raise FeedError(
            f"{path} is not a GTFS feed: it has no stop_times.txt"
            + (f", only {listed(sorted(names))}" if names else "")
            + ("; take out the file that you mean, and name that" if is_wrapper else "")
        )
    if len(folders) > 1 and len(folders[0].parts) == len(folders[1].parts):
        raise FeedError(f"{path} holds several feeds, {listed(map(str, folders))}; name one folder")
    return {member.name: name for name, member in members.items() if member.parent == folders[0]}
