"""One analysis's results as quantities in another."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from spanwise.arrays import Ints, Value
from spanwise.errors import refusal, suggestion
from spanwise.quantity.tree import Reference, level_key


@dataclass(frozen=True)
class Finished:
    results: Mapping[str, Mapping[str, Any]]
    tables: Mapping[str, Mapping[str, pd.DataFrame]]

    def look_up(self, reference: Reference, rows: Ints) -> Value:
        found: Any = self.results[reference.analysis]
        name = ".".join((reference.analysis, *reference.path))
        per_asset = self.tables[reference.analysis].get("assets", pd.DataFrame())
        column = reference.path[0]
        if found.get(column) is None and column in per_asset.select_dtypes(["number", "bool"]):
            if (rows < 0).any() or not per_asset["asset"].is_unique:
                remedy = f'Name the asset: {reference.analysis}.assets["ID"]...'
                raise refusal(reference.place, f"'{name}' has many values, and one is needed here", remedy)
            return per_asset[column].to_numpy(float)[rows]
        for step in reference.path:
            listed = dict(enumerate(found)) if isinstance(found, list) else found if isinstance(found, dict) else {}
            keys = {str(key): key for key in listed}
            spelt = step if step in keys else next((k for k in keys if level_key(k) == level_key(step)), None)
            if spelt is None:
                raise refusal(reference.place, f"'{name}' is not a result: no '{step}'", suggestion(step, keys))
            found = listed[keys[spelt]]
        if not isinstance(found, int | float):
            cause = f"'{name}' is undefined in this run" if found is None else f"'{name}' is not a number"
            raise refusal(reference.place, cause, "Use another result; results.json shows them all.")
        return float(found)
