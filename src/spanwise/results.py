"""The results of a run, as strict JSON and as data frames."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1


class Results(Mapping[str, Any]):
    """A mapping just like results.json. `tables[analysis][name]` are the tidy tables."""

    def __init__(self, data: dict[str, Any], tables: dict[str, dict[str, "pd.DataFrame"]]) -> None:
        self._data, self.tables = data, tables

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
        return {field.name: plain(getattr(value, field.name)) for field in fields(value) if field.name != "tables"}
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
