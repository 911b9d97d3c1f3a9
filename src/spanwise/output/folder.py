"""Writes a run's files, so that a failure or an interruption leaves the earlier ones whole."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from spanwise.errors import Place, refusal
from spanwise.interrupts import deferred_interrupt
from spanwise.output import geojson
from spanwise.output.sheets import write_csv, write_workbook
from spanwise.report.page import report_html
from spanwise.results import Results

RESULTS, REPORT, WORKBOOK, STORE = "results.json", "report.html", "results.xlsx", ".store"
_DRAFT = ".spanwise-writing-"


@dataclass(frozen=True)
class Folder:
    path: Path
    inputs: frozenset[Path]

    @classmethod
    def prepared(cls, path: Path, inputs: set[Path]) -> "Folder":
        """Finds out before the work, not after it, whether the folder can be written."""
        existing = next(folder for folder in (path.absolute(), *path.absolute().parents) if os.path.lexists(folder))
        try:
            tempfile.TemporaryFile(dir=existing).close()
        except OSError as error:
            cause = f"results cannot be written here: {error.strerror}"
            raise refusal(Place(str(path)), cause, "Name another folder with --out.") from None
        return cls(path, frozenset(inputs))

    def write(self, results: Results) -> None:
        frames = {
            file: results.tables[analysis][name]
            for analysis, result in results.analyses.items()
            for name, file in result["tables"].items()
        }
        texts = geojson.layers(results) | {REPORT: report_html(results), RESULTS: results.to_json()}
        names = [*frames, WORKBOOK, *texts]
        for name in (name for name in names if (self.path / name).resolve() in self.inputs):
            cause = "the results would overwrite this input of the study"
            raise refusal(Place(str(self.path / name)), cause, "Copy it elsewhere, or name another folder with --out.")
        self.path.mkdir(parents=True, exist_ok=True)
        with _drafting(self.path) as draft:
            stale = self._earlier_tables() - set(names)
            for name, frame in frames.items():
                write_csv(frame, draft / name)
            write_workbook(results, frames, draft / WORKBOOK)
            for name, text in texts.items():
                (draft / name).write_text(text, "utf-8")
            for name in names:
                with (draft / name).open("rb+") as file:
                    os.fsync(file.fileno())
            with deferred_interrupt(insist=False):
                for name in names:
                    (draft / name).replace(self.path / name)
                for name in stale:
                    if (self.path / name).resolve() not in self.inputs:
                        (self.path / name).unlink(missing_ok=True)

    def _earlier_tables(self) -> set[str]:
        """An earlier run's plan must not pass for this one's."""
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            earlier = json.loads((self.path / RESULTS).read_text("utf-8"))
            listed = {name for result in earlier["analyses"].values() for name in result["tables"].values()}
            return {name for name in listed if name.endswith(".csv") and Path(name).name == name} | set(
                geojson.layers(earlier)
            )
        return set()


def write_page(results: Results, path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise refusal(Place(str(path)), "a report's name ends in .html", "Name another file with --out.")
    page = report_html(results)
    Folder.prepared(path.parent, set()).path.mkdir(parents=True, exist_ok=True)
    with _drafting(path.parent) as draft:
        (draft / REPORT).write_text(page, "utf-8")
        (draft / REPORT).replace(path)


@contextmanager
def _drafting(folder: Path) -> Iterator[Path]:
    """A scratch folder. Where folders can be locked, one run writes at a time and clears up after killed ones."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            stack.callback(os.close, handle := os.open(folder, os.O_RDONLY))
            fcntl.flock(handle, fcntl.LOCK_EX)
            for left in folder.glob(f"{_DRAFT}*"):
                shutil.rmtree(left, ignore_errors=True)
        yield Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=_DRAFT, dir=folder)))
