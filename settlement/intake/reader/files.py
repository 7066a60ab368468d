"""Unpacks a file into grids of text. What a file is, is told from its bytes and never from its name."""

import codecs
import gzip
import json
import lzma
import re
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO
from uuid import uuid4

from settlement.intake.reader.formats import known_format
from settlement.intake.reader.limits import MB, Limits, size
from settlement.intake.reader.problems import BadFile, bad_file

MOST_MEMBERS = 20
MOST_NESTING = 2
WORKBOOK_LOCKED, WORKBOOK_TOO_WIDE, WORKBOOK_TOO_LONG = 3, 4, 5
LOCKED = "The workbook is locked with a password. Save a copy without one."
DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, RuntimeError)
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SAVE_AS = "Save the table as CSV or as an Excel workbook."


@dataclass(frozen=True)
class Grid:
    """A text file on the local disk: the file itself, a member of an archive, or a sheet written out as CSV."""

    path: Path
    name: str = ""
    # As its first bytes show it: "utf-8" stands for any text that has no mark of another encoding.
    encoding: str = "utf-8"
    from_workbook: bool = False
    # Rejected call records, sent again. Their column of reasons has been taken off.
    resent: bool = False
    # The numbers of a sheet's rows that are hidden and not blank.
    hidden_rows: tuple[int, ...] = ()

    def start(self) -> str:
        """The first lines, for telling what the file is."""
        with self.path.open("rb") as stream:
            data = stream.read(MB // 4)
        try:
            text = codecs.getincrementaldecoder(self.encoding)().decode(data)
        except UnicodeError:
            text = data.decode("cp1252" if self.encoding == "utf-8" else self.encoding, "replace")
        return text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", " ")

    def open(self) -> IO[str]:
        return self.path.open(encoding=self.proven_encoding)

    @cached_property
    def proven_encoding(self) -> str:
        """The one in which the whole file can be read."""
        if (line := _undecodable_line(self.path, self.encoding)) is None:
            return self.encoding
        if self.encoding == "utf-8" and not _undecodable_line(self.path, "cp1252") and _is_western(self.path):
            return "cp1252"
        raise bad_file(
            f"Line {line:,} has a character that cannot be read: the file is cut off, or is not all in one encoding "
            "that is known here. Save it again as CSV UTF-8."
        )


def unpack(path: Path, folder: Path, limits: Limits) -> list[Grid]:
    """The grids in a file. Those that need files of their own get them in `folder`."""
    check_size(path.stat().st_size, limits)
    return list(_Unpacker(folder, limits).grids(path, "", 0))


def check_size(file_bytes: int, limits: Limits) -> None:
    if file_bytes > limits.file_bytes:
        raise bad_file(f"The file is larger than the limit of {size(limits.file_bytes)}.")


class _Unpacker:
    def __init__(self, folder: Path, limits: Limits) -> None:
        self.folder, self.limits, self.room = folder, limits, limits.unpacked_bytes

    def grids(self, path: Path, name: str, depth: int) -> Iterator[Grid]:
        with path.open("rb") as stream:
            start = stream.read(8)
        if depth > MOST_NESTING:
            raise bad_file("The file is an archive inside an archive. Unpack it first.")
        try:
            if start.startswith(b"\x1f\x8b"):
                with gzip.open(path) as packed:
                    yield from self.grids(self.extract(packed), name, depth + 1)
            elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                yield from self.archive(path, name, depth)
            elif start.startswith(b"\xd0\xcf\x11\xe0"):
                # A locked .xlsx comes wrapped in the container of the older format.
                if any("EncryptedPackage".encode("utf-16-le") in block for block in _blocks(path)):
                    raise bad_file(LOCKED)
                yield from self.sheets(path, ".xls")
            else:
                yield Grid(path, name, encoding_of(path))
        except (*DAMAGE, OSError) as error:
            # A damaged archive sends the library to places that are not in the file; a full disk is not its fault.
            if isinstance(error, OSError) and error.errno not in (None, 22):
                raise
            raise bad_file("The file is damaged or cut off, and cannot be unpacked. Ask for it again.") from error

    def archive(self, path: Path, name: str, depth: int) -> Iterator[Grid]:
        with zipfile.ZipFile(path) as archive:
            self.check_room(sum(member.file_size for member in archive.infolist()))
            names = archive.namelist()
            if "xl/workbook.xml" in names or "content.xml" in names:
                yield from self.sheets(path, ".ods" if "content.xml" in names else ".xlsx")
                return
            if "[Content_Types].xml" in names:
                raise bad_file(f"The file is an Office document of a sort that cannot be read. {SAVE_AS}")
            members = [each for each in archive.infolist() if each.file_size and not _is_clutter(each.filename)]
            if not 0 < len(members) <= MOST_MEMBERS:
                raise bad_file(f"The archive has {len(members):,} files. It may have from 1 to {MOST_MEMBERS}.")
            for member in members:
                if member.flag_bits & 1:
                    raise bad_file("The archive has a password. Unpack it first.")
                with archive.open(member) as packed:
                    unpacked = self.extract(packed)
                try:
                    yield from self.grids(unpacked, member.filename, depth + 1)
                except BadFile as refusal:
                    raise bad_file(f"In {member.filename!r}: {refusal}") from refusal

    def extract(self, packed: IO[bytes] | BufferedIOBase) -> Path:
        path = self.folder / uuid4().hex
        with path.open("wb") as out:
            while block := packed.read(MB):
                self.check_room(len(block))
                self.room -= out.write(block)
        return path

    def check_room(self, wanted: int) -> None:
        if wanted > self.room:
            raise bad_file(f"Unpacked, the file is larger than the limit of {size(self.limits.unpacked_bytes)}.")

    def sheets(self, path: Path, suffix: str) -> list[Grid]:
        link = self.folder / f"{uuid4().hex}{suffix}"
        link.symlink_to(path.resolve())
        program = [sys.executable, "-P", str(Path(__file__).with_name("workbook.py"))]
        arguments = [str(link), str(self.limits.workbook_memory), str(self.room)]
        arguments += [str(self.limits.rows), str(self.limits.columns)] if self.limits.holds_for_every_sheet else []
        try:
            done = subprocess.run([*program, *arguments], capture_output=True, timeout=self.limits.workbook_seconds)
        except subprocess.TimeoutExpired:
            raise bad_file("The workbook takes too long to read. Save the table as CSV.") from None
        if done.returncode == WORKBOOK_LOCKED:
            raise bad_file(LOCKED)
        if done.returncode == WORKBOOK_TOO_WIDE:
            raise bad_file(f"The workbook has more columns than the limit of {self.limits.columns:,}.")
        if done.returncode == WORKBOOK_TOO_LONG:
            raise bad_file(f"The workbook has more rows than the limit of {self.limits.rows:,}. Split it.")
        if done.returncode and re.search(rb"(?i)memory|too large|limit", done.stderr[-300:]):
            raise bad_file("The workbook has more cells than the limit allows. Save the table alone, as CSV.")
        if done.returncode:
            raise bad_file(f"The workbook is damaged or cut off, and cannot be read. {SAVE_AS}")
        return [
            Grid(
                Path(file), name, from_workbook=True, hidden_rows=tuple(json.loads(Path(f"{file}.hidden").read_text()))
            )
            for name, file in json.loads(done.stdout).items()
        ]


def _is_clutter(member: str) -> bool:
    return any(part.startswith((".", "__MACOSX", "~$")) for part in PurePosixPath(member).parts if part != "..")


def encoding_of(path: Path) -> str:
    with path.open("rb") as stream:
        start = stream.read(4096)
    if start.startswith(b"%PDF"):
        raise bad_file(f"The file is a PDF, which cannot be read as a table. {SAVE_AS}")
    if re.match(rb"(?i)\W{0,20}<(!doctype|html|table|\?xml)", start):
        if words := known_format(start.decode("latin-1")):
            raise bad_file(words)
        raise bad_file(f"The file is a web page or XML, whatever its name says. Open it in a spreadsheet. {SAVE_AS}")
    marked = next((name for mark, name in BYTE_ORDER_MARKS.items() if start.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(start) or "utf-8"
    if re.search(r"[\x00-\x08\x0e-\x19\x1b]", start.decode(encoding, "replace")):
        raise bad_file(f"The file is neither text nor a workbook. {SAVE_AS}")
    return encoding


def _unmarked_utf16(start: bytes) -> str | None:
    """Mostly English text in UTF-16 has a zero for every other byte."""
    if start[1::2].count(0) > len(start) // 3:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) // 3 else None


def _blocks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        while block := stream.read(MB):
            yield block


def _undecodable_line(path: Path, encoding: str) -> int | None:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for block in _blocks(path):
            line += decoder.decode(block).count("\n")
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        return line + error.object[: error.start].count(b"\n")
    return None


def _is_western(path: Path) -> bool:
    """Not if it has accents in UTF-8, or whole words in another alphabet, which would come out as nonsense: Ã©."""
    nonsense = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]|[\x80-\x9f\xa1-\xff]{4}")
    return not any(nonsense.search(block) for block in _blocks(path) if not block.isascii())
