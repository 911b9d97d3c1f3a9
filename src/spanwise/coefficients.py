"""Published coefficients, kept as data files that name their source in opening comments."""

import csv
from functools import cache
from importlib.resources import files


@cache
def published(package: str, name: str) -> list[dict[str, str]]:
    lines = (files(package) / "data" / name).read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
