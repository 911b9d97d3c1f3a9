"""Every parser gives a result or a clean error on mangled input, and the limits hold under caps."""

import gzip
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spanwise.analyses.schedule import load
from spanwise.errors import InputError
from tests.analyses.test_fragility import AT2, response_to
from tests.readers import samples
from tests.readers.test_formats import LINES, ON_ROADS, on_network
from tests.readers.test_tables import NBI
from tests.readers.test_tntp import NET, TRIPS
from tests.studies import two_in_series

CURVED = [own | {"fragility": {"median": 1, "dispersion": 1}} for own in ON_ROADS]
USES = {
    "assets": lambda path: two_in_series(
        assets=path, network=None, hazards={"h": {"levels": {1: 1}}}, analyses={"it": {"kind": "risk"}}
    ),
    "links": lambda path: on_network(links=path, snap=30),
    "trips": lambda path: on_network(links=[{"from": 1, "to": 2}, {"from": 2, "to": 3}], trips=path),
    "curve": lambda path: two_in_series(assets=CURVED, hazards={"h": {"curve": path}}),
    "fragility": lambda path: two_in_series(fragilities={"f": {"file": path, "function": "table"}}),
    "record": response_to,
}
SAMPLES = [
    *(("assets", text) for text in (NBI, samples.INFOBRIDGE, samples.SNBI, samples.geojson("Point", [(7, 45)]))),
    *(
        ("links", text)
        for text in (NET, samples.OSM, samples.GRAPHML, samples.geojson("LineString", LINES, "EPSG:4258"))
    ),
    ("links", 'link_id,from_node_id,to_node_id,directed,length,geometry\na,1,2,1,0.8,"LINESTRING (7 45, 7.01 45)"\n'),
    ("trips", TRIPS),
    ("trips", ",2,3\n1,4,5\n2,0,1\n"),
    ("curve", samples.OQ_CURVES),
    ("fragility", samples.NRML),
    ("record", AT2.format("NPTS= 5, DT= .01 SEC")),
]
PIECES = st.sampled_from(
    [
        "",
        "0",
        "-1",
        "1e999",
        "nan",
        "x",
        '"',
        ",",
        "\n",
        "<",
        "[]",
        "null",
        "{}",
        " ",
        "\0",
        "é",
        "99999999999999999999",
    ]
)


@pytest.mark.parametrize(("use", "text"), SAMPLES, ids=range(len(SAMPLES)))
@settings(max_examples=120)
@given(st.lists(st.tuples(st.integers(0, 10**4), st.integers(1, 3), PIECES), min_size=1, max_size=3))
def test_a_result_or_a_clean_error(tmp_path, use, text, changes):
    words = re.findall(r"[\w.]+|\W", text)
    for at, count, piece in changes:
        words[at % len(words) : at % len(words) + count] = [piece]
    (tmp_path / "file").write_text("".join(words), "utf-8")
    try:
        assert load(USES[use](tmp_path / "file")).tasks
    except InputError as error:
        assert error.problems and all(own.cause and own.remedy for own in error.problems)


ALIASES = "a0: &a0 [1,1,1,1,1,1,1,1,1]\n" + "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k},' * 9}]\n" for k in range(12))
ENTITIES = '<?xml version="1.0"?><!DOCTYPE osm [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><osm>&b;</osm>'
NAMING = "format: 1\nassets: data\nanalyses: {it: {kind: risk}}"


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize(
    ("study", "data", "cause"),
    [
        (ALIASES, bytes, "aliases"),
        (f"format: 1\nanalyses: {{it: {{kind: estimate, of: '{'(' * 5000}1{')' * 5000}'}}}}", bytes, "deep"),
        (NAMING, lambda: gzip.compress(bytes(2**24), 9) * 200, "1 GiB"),
        (NAMING, ENTITIES.encode, "entities"),
        (NAMING, lambda: b'{"a":' * 10**5, "deep"),
    ],
    ids=["aliases", "expression", "gzip", "entities", "json"],
)
def test_past_a_limit_the_refusal_is_quick(tmp_path, study, data, cause):
    (tmp_path / "study.yaml").write_text(study)
    (tmp_path / "data").write_bytes(data())
    capped = f"ulimit -v 3000000; ulimit -t 30; exec '{sys.executable}' -m spanwise check study.yaml"
    done = subprocess.run(["bash", "-c", capped], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
