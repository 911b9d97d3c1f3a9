"""The published files in ../shared/data."""

import pandas as pd
import pytest

import spanwise
from spanwise.analyses.schedule import load
from spanwise.cli.scaffold import scaffold
from spanwise.errors import Findings, Place
from spanwise.readers.files import Files
from spanwise.readers.nrml import read_nrml
from spanwise.readers.recognition import Hints, recognised
from spanwise.readers.shakemap import read_shakemap

TABLES = ["nbi/*", "gmns/*/*", "osm/*", "oregon/*.csv", "tntp/*/*_n*", "tntp/*/*trips*", "openquake/[ce]*/**/*.csv"]


def test_every_file_loads(shared_data):
    files = Files()
    for path in (path for pattern in TABLES for path in shared_data.glob(pattern)):
        assert (
            recognised([files.open(str(path), Place())], files, findings := Findings(), Hints()).size
            and not findings.problems
        ), path
    for path in shared_data.glob("openquake/**/fragility*.xml"):
        assert read_nrml(files.open(str(path), Place()))[1]
    for path in (path for path in shared_data.glob("shakemap/**/*") if path.is_file()):
        assert "PGA" in read_shakemap(files.open(str(path), Place()), "uncertainty" in path.name).layers


@pytest.mark.parametrize(
    "names",
    [
        ["anaheim/*.xlsx", "tntp/Anaheim/*_net*", "tntp/Anaheim/*trips*", "tntp/Anaheim/*json"],
        ["oregon/Selected*", "oregon/*.zip"],
        ["osm/test.osm.pbf"],
        ["osm/piedmont.graphml"],
        ["south_bay/*", "shakemap/lomaprieta_grid.xml"],
    ],
    ids=lambda names: names[0],
)
def test_from_the_files_to_a_plan(shared_data, tmp_path, names):
    scaffold([path for name in names for path in shared_data.glob(name)], study := tmp_path / "study.yaml")
    study.write_text(study.read_text().replace("time_limit: 20", "time_limit: 2"))
    plan = spanwise.run(study).analyses["plan"]
    assert plan["bound"] <= plan["value"] <= plan["baseline"]
    assert plan["plan"] or "osm" in names[0]


def test_limas_zones_are_its_trips(shared_data):
    folder = shared_data / "gmns" / "Lima"
    network = {"links": folder / "link.csv", "trips": folder / "demand.csv"}
    roads = load(
        {"format": 1, "assets": [{"id": 1}], "network": network, "analyses": {"it": {"kind": "estimate", "of": 1}}}
    ).study.roads
    assert len(roads.network.trips) > 12_000
    assert roads.numbers["time"][0] == pytest.approx(277 / 5280 / 25 * 60)


def test_openquakes_cases_agree_on_who_is_cut_off(shared_data):
    """Its partial connectivity loss is the share of a node's sources, or of the other zones, that it no longer has."""
    checked = 0
    for folder in (shared_data / "openquake" / "infrastructure_risk").glob("*/expected"):
        if not (folder / "infra-event_pcl.csv").exists():
            continue
        nodes, edges = (pd.read_csv(folder.parent / f"exposure_demo_{name}.csv") for name in ("nodes", "edges"))
        zones, sources, sinks = (
            nodes["id"][nodes["purpose"].str.lower() == word].tolist() for word in ("taz", "source", "demand")
        )
        directed = "graphtype" in edges and edges["graphtype"][0] in ("directed", "multidirected")
        network = {
            "links": {
                "file": folder.parent / "exposure_demo_edges.csv",
                "columns": {"assets": "id"},
                "set": {"oneway": directed},
            },
            "nodes": {"file": folder.parent / "exposure_demo_nodes.csv", "columns": {"assets": "id"}},
            "trips": [{"from": u, "to": v} for u in zones or sources for v in zones or sinks if u != v],
        }
        by_event, by_node = (
            pd.read_csv(path, comment="#", index_col=0)
            for path in (folder / "infra-event_pcl.csv", next(folder.glob("infra-???_cl.csv")))
        )
        lost = {}
        for event, damage in pd.read_csv(folder / "Damage_by_Asset_and_Event.csv").groupby("event_id"):
            down = dict(zip(damage["id"], damage["non_operational"], strict=True))  # what is not listed stands
            assets = [{"id": name, "fragility": down.get(name, 0)} for name in (*nodes["id"], *edges["id"])]
            study = {
                "format": 1,
                "hazards": {"h": {}},
                "assets": assets,
                "network": network,
                "analyses": {"it": {"kind": "network"}},
            }
            lost[event] = spanwise.run(study).tables["it"]["trips"].groupby("to")["value"].mean()
        lost = pd.DataFrame(lost)
        assert lost.mean().tolist() == pytest.approx(by_event["PCL"].tolist(), abs=1e-5), folder
        assert lost.mean(axis=1).to_dict() == pytest.approx(by_node["PCL_node"].to_dict(), abs=1e-5), folder
        if sinks:
            assert (lost == 1).mean(axis=1).to_dict() == pytest.approx(by_node["Isolation_node"].to_dict(), abs=1e-5)
        checked += 1
    assert checked == 8
