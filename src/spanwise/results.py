"""The results of a run, as strict JSON and as data frames."""

import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spanwise.errors import InputError, Place, refusal

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
_NAMES = ("asset", "measure", "option", "from", "to", "node", "state", "pier", "vessel")  # columns that are text


class Results(Mapping[str, Any]):
    """A mapping just like results.json. `tables[analysis][name]` are the tidy tables."""

    def __init__(self, data: dict[str, Any], tables: dict[str, dict[str, "pd.DataFrame"]]) -> None:
        self._data, self.tables = data, tables

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Results":
        """From a results.json, or its folder, with those of its tables that lie beside it."""
        import pandas as pd

        file = Path(path) / "results.json" if Path(path).is_dir() else Path(path)
        place, remedy = Place(str(file)), "Name a results.json that `spanwise run` wrote."
        try:
            data = json.loads(file.read_text("utf-8-sig"))
            if data["format"] != FORMAT:
                raise refusal(
                    place, f"this version reads results of format {FORMAT}, not {data['format']}", "Upgrade Spanwise."
                )
            listed = {analysis: own["tables"] for analysis, own in data["analyses"].items()}
            if not listed or not {"model", "run", "warnings"} <= set(data):
                raise KeyError
        except InputError:
            raise
        except OSError as error:
            raise refusal(place, f"this cannot be read: {error.strerror}", remedy) from None
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise refusal(place, "these are not whole results", remedy) from None

        def table(own: Path) -> pd.DataFrame:
            frame = pd.read_csv(own, dtype=dict.fromkeys(_NAMES, str), keep_default_na=False, na_values=[""])
            return frame.replace(r"^'(?=[-=+@\t\r])", "", regex=True)

        paths = {
            analysis: {name: file.with_name(Path(own).name) for name, own in files.items()}
            for analysis, files in listed.items()
        }
        return cls(
            data,
            {
                analysis: {name: table(own) for name, own in each.items() if own.is_file()}
                for analysis, each in paths.items()
            },
        )

    def __getitem__(self, key: str) -> Any:
        return self._data[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __len__(self) -> int:
        return len(self._data)

    @property
    def analyses(self) -> dict[str, dict[str, Any]]:
        return self._data["analyses"]

    @property
    def warnings(self) -> list[str]:
        return self._data["warnings"]

    def to_json(self) -> str:
        return json.dumps(self._data, allow_nan=False)

    def __repr__(self) -> str:
        return f"<Results of {', '.join(self.analyses)}>"

    def _repr_html_(self) -> str:
        from spanwise.report.page import notebook_html

        return notebook_html(self)


def plain(value: Any) -> Any:
    """As strict JSON holds it: what is infinite or undefined is None."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return str(value) if isinstance(value, str) else value
    if isinstance(value, dict):
        return {str(key): plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [plain(inner) for inner in value]
    if is_dataclass(value):
        return {
            field.name: plain(getattr(value, field.name))
            for field in fields(value)
            if field.name not in ("tables", "drawing")
        }
    return plain(value.tolist())


def table_files(tables: Mapping[str, Mapping[str, object]]) -> dict[str, dict[str, str]]:
    """A safe, distinct file name for each table. The first plan is plan.csv."""
    taken: set[str] = set()
    files: dict[str, dict[str, str]] = {analysis: {} for analysis in tables}
    for analysis, own in tables.items():
        for name in own:
            stem = re.sub(r"[^\w-]+", "_", f"{analysis[:60]}-{name}")
            stem = "plan" if name == "plan" and name not in taken else stem
            while stem.casefold() in taken:
                stem += "_"
            taken.add(stem.casefold())
            files[analysis][name] = f"{stem}.csv"
    return files
