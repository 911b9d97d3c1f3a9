"""Writes a run's files, so that a failure or an interruption leaves the earlier ones whole."""

import json
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from spanwise.errors import Place, refusal
from spanwise.interrupts import deferred_interrupt
from spanwise.report.page import report_html
from spanwise.results import Results

RESULTS, REPORT, STORE = "results.json", "report.html", ".store"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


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
        names = [*frames, REPORT, RESULTS]
        for name in (name for name in names if (self.path / name).resolve() in self.inputs):
            cause = "the results would overwrite this input of the study"
            raise refusal(Place(str(self.path / name)), cause, "Copy it elsewhere, or name another folder with --out.")
        self.path.mkdir(parents=True, exist_ok=True)
        stale = self._earlier_tables() - set(names)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=self.path) as scratch:
            draft = Path(scratch)
            for name, frame in frames.items():
                # The mark makes Excel read the file as UTF-8.
                _as_text(frame).to_csv(draft / name, index=False, encoding="utf-8-sig", lineterminator="\n")
            (draft / REPORT).write_text(report_html(results), "utf-8")
            (draft / RESULTS).write_text(results.to_json(), "utf-8")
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
            analyses = json.loads((self.path / RESULTS).read_text("utf-8"))["analyses"]
            listed = {name for result in analyses.values() for name in result["tables"].values()}
            return {name for name in listed if name.endswith(".csv") and Path(name).name == name}
        return set()


def _as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """Marks text that a spreadsheet would take for a formula."""

    def guarded(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell

    words = frame.select_dtypes(exclude=["number", "bool"])
    return frame.assign(**{name: words[name].map(guarded) for name in words})
