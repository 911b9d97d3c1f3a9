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
from pathlib import Path, PurePosixPath
from typing import IO

from spanwise.errors import Findings, InputError, Place, refusal, some, suggestion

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
    written: str = ""  # its path as the study has it, going on into an archive if it lay in one

    @property
    def place(self) -> Place:
        return Place(self.name)

    @property
    def stem(self) -> str:
        return PurePosixPath(self.written).stem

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

    readings: dict[str, str] = field(default_factory=dict)  # what each was taken for
    _archives: dict[Path, tuple[zipfile.ZipFile, dict[str, str]]] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, object]:
        """Open archives stay on this machine."""
        return self.__dict__ | {"_archives": {}}

    def open(self, written: str, place: Place) -> File:
        """The path may go on into a zip file. One that ends at a zip means its one file, or its shapefile."""
        written = written.strip().replace("\\", "/")
        path = self.folder / written
        name = os.path.normpath(path)
        try:
            if (content := self._content(path)) is None:
                near = [other.name for other in path.parent.glob("*") if other.is_file()]
                remedy = suggestion(path.name, near[:2000], "Check the path; in a study it is relative to the study.")
                raise refusal(place, f"there is no file '{name}'", remedy)
            if content.startswith(b"\x1f\x8b"):
                content = _within_limit(gzip.GzipFile(fileobj=io.BytesIO(content)), name)
            if content.startswith(b"PK\x03\x04") and (members := _members(archive := _checked(content, name))):
                main = [own for own in members if own.lower().endswith((".shp", "link.csv"))] or members
                if len(main) != 1:
                    cause = f"the archive holds {len(members):,} files ({some(members, 3)})"
                    raise refusal(Place(name), cause, f"Name one, as in {written}/{members[0]}.")
                content, written = _within_limit(archive.open(main[0]), name), f"{written}/{main[0]}"
                if content.startswith(b"PK\x03\x04"):
                    _checked(content, name)
        except InputError:
            raise
        except (EOFError, RuntimeError, zipfile.BadZipFile, gzip.BadGzipFile, zlib.error) as error:
            raise refusal(Place(name), f"the archive cannot be unpacked: {error}", "Download it again.") from None
        except (OSError, ValueError) as error:
            raise refusal(place, f"cannot read '{name}': {error}", "Check its name and permissions.") from None
        return File(name, content, written)

    def beside(self, file: File, name: str) -> File | None:
        for spelt in (name, name[:-3] + name[-3:].upper()) if file.written else ():
            written = str(PurePosixPath(file.written).with_name(spelt))
            if self._content(self.folder / written) is not None:
                return self.open(written, file.place)
        return None

    def members(self, path: Path) -> list[str]:
        """Of a zip file that is not a workbook; else none."""
        return _members(self._archive(path)[0]) if path.is_file() and zipfile.is_zipfile(path) else []

    def _content(self, path: Path) -> bytes | None:
        if path.is_file():
            with path.open("rb") as stream:
                content = _within_limit(stream, str(path))
            self.hashes[
                os.path.relpath(path, self.folder) if not path.is_absolute() or self.folder.is_absolute() else str(path)
            ] = hashlib.sha256(content).hexdigest()
            self.paths.add(path.resolve())
            return content
        outer = next(
            (own for own in path.parents if own in self._archives or (own.is_file() and zipfile.is_zipfile(own))), None
        )
        if outer is None:
            return None
        archive, names = self._archive(outer)
        member = names.get(_squeezed(path.relative_to(outer).as_posix()))
        return None if member is None else _within_limit(archive.open(member), str(path))

    def _archive(self, path: Path) -> tuple[zipfile.ZipFile, dict[str, str]]:
        if path not in self._archives:
            archive = _checked(self._content(path) or b"", str(path))
            self._archives[path] = archive, {_squeezed(name): name for name in archive.namelist()}
        return self._archives[path]


def _squeezed(name: str) -> str:
    """Ids lose their outer spaces, which the names of their files may have kept."""
    return re.sub(r" +(?=\.\w+$)|(?<=[_/]) +", "", name)


def _members(archive: zipfile.ZipFile) -> list[str]:
    names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
    return [] if "[Content_Types].xml" in names else names


def _checked(content: bytes, name: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
        raise refusal(Place(name), "the archive unpacks to more than 1 GiB", "Cut it to what is needed.")
    return archive


def _within_limit(stream: IO[bytes] | gzip.GzipFile, name: str) -> bytes:
    content = io.BytesIO()
    while block := stream.read(2**24):
        content.write(block)
        if content.tell() > MOST_BYTES:
            raise refusal(Place(name), "the file holds more than 1 GiB", "Cut it to the rows that are needed.")
    return content.getvalue()
