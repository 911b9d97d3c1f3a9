"""`spanwise new --from`: a study that runs, from the files that the user has."""

import json
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from spanwise.errors import Findings, Place, refusal, some
from spanwise.readers.files import Files
from spanwise.readers.lines import DEFAULT_TOLERANCE, as_links
from spanwise.readers.nrml import read_nrml
from spanwise.readers.recognition import Hints, format_of, recognised
from spanwise.readers.table import Table
from spanwise.study.hazard_sites import has_fields, has_site_curves

_SYNONYMS = {
    "id": "structure_number bridge_id asset_id structure_id bridge_no bridge name feature",
    "lat": "latitude y",
    "lon": "longitude long lng x",
    "hazus_class": "hwb_class hwb",
    "spans": "num_spans number_of_spans",
    "skew": "skew_angle",
    "length": "structure_length_m length_m",
    "deck_area": "deck_area_m2",
    "replacement_cost": "replacement_cost_usd replacement_value",
}
_MARGIN = 0.01  # degrees about the network, within which assets are kept


@dataclass
class _Found:
    paths: dict[str, list[str]] = field(default_factory=dict)  # by role
    tables: dict[str, Table] = field(default_factory=dict)
    function: str = ""  # of an NRML model
    measure: str = "SA(1.0)"


def _role(table: Table) -> str:
    if has_site_curves(table) or ("intensity" in table and "rate" in table and "event" not in table):
        return "curve"
    if has_fields(table) or ("event" in table and "intensity" in table):
        return "events"
    if "site_id" in table or "custom_site_id" in table:
        return "sites"
    if "demand" in table or next(iter(table.columns), "") == "(corner)":
        return "trips"
    if table.shapes is not None or ("from" in table and "to" in table):
        return "links"
    placing = {"id", "lat", "lon", "feature", "x", "y"}
    return "nodes" if "x_coord" in table or set(table.columns) <= placing else "assets"


def _sorted_out(paths: Sequence[Path], folder: Path) -> _Found:
    found, files = _Found(), Files()
    for path in paths:
        name = Path(os.path.relpath(path.absolute(), folder.absolute())).as_posix()
        members = [member for member in files.members(path) if member.lower().endswith(".csv")]
        if len(members) > 1 and not any(member.endswith("link.csv") for member in members):
            start = re.sub(r"[^/_]*$", "", members[0])
            found.paths["curve"] = [f"{name}/{start}{{id}}.csv"]
            continue
        file = files.open(str(path), Place())
        if (role := format_of(file)) == "shakemap":
            role = "uncertainty" if not re.search(rb'name="PGA"', file.content[:20_000]) else role
        elif role == "nrml":
            found.function, (found.measure, _) = next(iter(read_nrml(file)[1].items()))
        elif path.name in ("config.csv", "geometry.csv"):
            continue
        else:
            table = recognised([file], files, Findings(), Hints())
            found.tables.setdefault(role := _role(table), table)
        found.paths.setdefault(role, []).append(name)
        if len(found.paths[role]) > 1 and role != "assets":
            raise refusal(Place(), f"{some(found.paths[role])} are all taken for {role}", "Give one of them.")
    links = found.tables.get("links")
    if "assets" not in found.tables and "nodes" in found.tables and (not links or links.nodes):
        found.paths["assets"], found.tables["assets"] = found.paths.pop("nodes"), found.tables.pop("nodes")
    if "assets" not in found.tables and links and links.bridges and links.bridges.size:
        found.paths["assets"], found.tables["assets"] = found.paths["links"], links.bridges
    if "assets" not in found.tables:
        told = "; ".join(f"{some(names)} as {role}" for role, names in found.paths.items())
        raise refusal(Place(), f"none of the files is an inventory ({told})", "Add a table of bridges.")
    return found


def _network(found: _Found) -> dict[str, Any]:
    links = found.tables["links"]
    nodes = found.tables.get("nodes") or links.nodes
    if not nodes or nodes["lat"].empty.all():
        return {"box": None, "trips": "all"}
    lat, lon, ids = nodes["lat"].numbers, nodes["lon"].numbers, nodes["id"].raw
    box = np.round(
        [np.nanmin(lat) - _MARGIN, np.nanmax(lat) + _MARGIN, np.nanmin(lon) - _MARGIN, np.nanmax(lon) + _MARGIN], 3
    )
    linked = np.flatnonzero(np.isin(ids, links["from"].raw))
    spread = ids[
        linked[np.argsort(lat[linked] + lon[linked])][np.linspace(0, len(linked) - 1, 12).astype(int)]
    ].tolist()
    return {
        "box": box.tolist(),
        "trips": [(start, end) for start in spread[3::5] for end in dict.fromkeys(spread) if end != start],
    }


def scaffold(paths: Sequence[Path], study: Path) -> list[str]:
    """Writes the study, overwriting nothing. Returns what each file was taken for."""
    if study.exists():
        raise refusal(Place(str(study)), "this would be overwritten", "Name another file with --out.")
    found = _sorted_out(paths, study.parent)
    if (links := found.tables.get("links")) and links.shapes is not None and not links.nodes:
        found.tables["links"] = as_links(links, DEFAULT_TOLERANCE, Findings())
    table = found.tables["assets"]
    columns = {
        ours: own
        for ours, names in _SYNONYMS.items()
        if ours not in table and (own := next((n for n in names.split() if n in table), None))
    }
    table = table.with_columns({ours: table[theirs] for ours, theirs in columns.items()})
    network = _network(found) if links else None
    spots = np.column_stack([table["lat"].numbers, table["lon"].numbers])
    placed = not np.isnan(spots).all()
    centre = (
        np.reshape(network["box"], (2, 2)).mean(axis=1)
        if network and network["box"]
        else np.nanmedian(spots, axis=0)
        if placed
        else None
    )
    templates = Environment(
        loader=PackageLoader("spanwise.cli", "."), undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters["quoted"] = lambda value: json.dumps(
        value[0] if isinstance(value, list) and len(value) == 1 else value, ensure_ascii=False
    )
    text = templates.get_template("study.yaml.jinja").render(
        paths=found.paths,
        found=found,
        columns=columns,
        has=set(table.columns),
        whole={
            name for name in ("replacement_cost", "deck_area", "length", "vs30", "lat") if not table[name].empty.any()
        },
        placed=placed,
        centre=None if centre is None else centre.round(3).tolist(),
        network=network,
        timed=bool(links and "time" in links and not links["time"].empty.any()),
    )
    try:
        study.parent.mkdir(parents=True, exist_ok=True)
        study.write_text(text, "utf-8")
    except OSError as error:
        raise refusal(
            Place(str(study)), f"cannot write here: {error.strerror}", "Name another file with --out."
        ) from None
    return [f"{some(names)}: {role}" for role, names in found.paths.items()]
