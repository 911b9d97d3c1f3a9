"""The one place where input files are opened, unpacked and decoded."""

import codecs
import gzip
import hashlib
import io
import os
import re
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from spanwise.errors import Findings, Place, refusal, some, suggestion

MOST_BYTES = 2**30  # the national bridge inventory is about a quarter of this
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class File:
    name: str  # as messages show it
    content: bytes

    def text(self, encoding: str | None = None) -> tuple[str, str]:
        """The text, with line ends as \\n, and the encoding that it was read in."""
        for tried in [encoding] if encoding else self._likely_encodings():
            try:
                text = self.content.decode(tried)
            except UnicodeError:
                continue
            except LookupError:
                remedy = "Use a name such as utf-8, cp1252 or shift_jis."
                raise refusal(Place(self.name), f"'{tried}' is not an encoding", remedy) from None
            if "\0" not in text:
                text = text.lstrip("\ufeff").rstrip("\x1a")
                return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), tried
        cause = f"this is not {encoding} text" if encoding else "this is not text in a usual encoding"
        raise refusal(Place(self.name), cause, "Save it as UTF-8 text, or name the table's `encoding`.")

    def text_with_warning(self, findings: Findings, encoding: str | None = None) -> tuple[str, str]:
        """The same, with a warning where the encoding had to be guessed."""
        text, used = self.text(encoding)
        if used == "cp1252" and not encoding:
            remedy = "if its letters look wrong, save it as UTF-8"
            findings.warn(f"this is not UTF-8, and is read as Western Windows text; {remedy}", Place(self.name))
        return text, used

    def _likely_encodings(self) -> list[str]:
        for mark, encoding in _MARKS:
            if self.content.startswith(mark):
                return [encoding]
        start = self.content[:200]
        if start.count(0) > len(start) // 4:
            return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
        declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", start)
        return (
            [declared[1].decode()] if declared and not declared[1].lower().startswith(b"utf") else ["utf-8", "cp1252"]
        )


@dataclass
class Files:
    """Opens a study's files, relative to its folder, and keeps their hashes for the results."""

    folder: Path = Path()
    hashes: dict[str, str] = field(default_factory=dict)
    paths: set[Path] = field(default_factory=set)

    def open(self, written: str, place: Place) -> File:
        path = self.folder / written.strip().replace("\\", "/")
        name = os.path.normpath(path)
        try:
            if not path.is_file():
                raise FileNotFoundError
            with path.open("rb") as stream:
                content = _within_limit(stream, name)
        except FileNotFoundError:
            beside = [other.name for other in path.parent.glob("*") if other.is_file()]
            remedy = suggestion(path.name, beside, "Check the path; in a study it is relative to the study.")
            raise refusal(place, f"there is no file '{name}'", remedy) from None
        except (OSError, ValueError) as error:
            raise refusal(place, f"cannot read '{name}': {error}", "Check its name and permissions.") from None
        self.hashes[written] = hashlib.sha256(content).hexdigest()
        self.paths.add(path.resolve())
        return File(name, _unpacked(content, name))


def _within_limit(stream: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    content = io.BytesIO()
    while block := stream.read(2**24):
        content.write(block)
        if content.tell() > MOST_BYTES:
            raise refusal(Place(name), "the file holds more than 1 GiB", "Cut it to the rows that are needed.")
    return content.getvalue()


def _unpacked(content: bytes, name: str) -> bytes:
    try:
        if content.startswith(b"\x1f\x8b"):
            return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(content)), name)
        if not content.startswith(b"PK\x03\x04"):
            return content
        archive = zipfile.ZipFile(io.BytesIO(content))
        members = [m for m in archive.namelist() if not m.endswith("/") and not m.startswith("__MACOSX")]
        if "[Content_Types].xml" in members:
            raise refusal(Place(name), "this is a workbook, not a text table", "Save the sheet as CSV.")
        if len(members) != 1:
            cause = f"the archive holds {len(members)} files ({some(members)})"
            raise refusal(Place(name), cause, "Unpack it, and name the one to read.")
        return _within_limit(archive.open(members[0]), name)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise refusal(Place(name), f"the archive cannot be unpacked: {error}", "Download it again.") from None
