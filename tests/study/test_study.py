import jsonschema
import pytest
from scipy.stats import norm

import spanwise
from spanwise.analyses.kinds import json_schema
from spanwise.cli import examples
from tests.studies import answer, refused, two_in_series
from tools.markdown import example

FAULTY = """\
format: 1
titel: Faults
hazards:
  quake: {levels: {0.2: 0.5, 0.4: 0.4}}
  flood: {shakemap: nowhere.xml}
assets:
  - {id: A, fragility: 12.5}
  - {id: A, fragility: 0.1}
measures:
  - {name: fix, cost: -3, risk_reduction: 0.5}
network:
  links: [{from: S, to: D, assets: [Ax], onway: true}]
  trips: [{from: S, to: Harbour}]
analyses:
  it: {kind: retrofit, budgit: 5}
"""


def test_every_problem_is_listed_at_once_with_its_line(tmp_path):
    (tmp_path / "s.yaml").write_text(FAULTY)
    with pytest.raises(spanwise.InputError) as caught:
        spanwise.run(tmp_path / "s.yaml")
    wanted = [(2, "'title'"), (4, "0.9"), (5, "nowhere"), (7, "12.5"), (8, "twice"), (10, "-3"), (12, "'oneway'")]
    wanted += [(12, "'Ax'"), (13, "Harbour"), (15, "'budget'")]
    assert [problem.place.line for problem in caught.value.problems] == [line for line, _ in wanted]
    assert all(words in str(problem) for problem, (_, words) in zip(caught.value.problems, wanted, strict=True))


def with_fragility(fragility, **changes):
    return two_in_series(
        assets=[{"id": "A", "fragility": fragility, "size": 2}, {"id": "B", "fragility": 0}], **changes
    )


CURVES = {"median": {"by_state": {"slight": 0.2, "extensive": 0.5, "complete": 0.9}}, "dispersion": 0.6}
SHAKEN = {"hazards": {"quake": {"levels": {0.5: 1}}}}


@pytest.mark.parametrize(
    ("fragility", "changes", "value"),
    [
        ("size / 10", {}, 0.2),
        ("asset.size * share", {"variables": {"share": 0.1, "size": 9}}, 0.2),
        ("weak", {"fragilities": {"weak": 0.3}}, 0.3),
        ("hazus", {"fragilities": {"hazus": 0.3}}, 0.3),
        (CURVES, SHAKEN, 0.5),
        (CURVES | {"fails_at": "slight"}, SHAKEN, norm.cdf(0.916290731874 / 0.6)),
        ({"by_level": {".50": 0.4}}, SHAKEN, 0.4),
        ({"by_hazard": {"a": 0.1, "b": 0.5}}, {"hazards": {"a": {"rate": 2}, "b": {"rate": 0.1}}}, 0.25),
    ],
)
def test_ways_to_give_a_fragility(fragility, changes, value):
    assert answer(with_fragility(fragility, **changes))["value"] == pytest.approx(value)


@pytest.mark.parametrize(
    ("fragility", "changes", "words"),
    [
        ("size / 10", {"variables": {"size": 1}}, "two meanings"),
        ("waek", {"fragilities": {"weak": 0.3}}, "'weak'"),
        ("a", {"fragilities": {"a": "b", "b": "a"}}, "through itself"),
        (None, {}, "no fragility"),
        (CURVES, {}, "no intensity"),
        ("hazus", SHAKEN, "state"),
        (CURVES | {"intensity": "PGV"}, {"hazards": {"q": {"levels": {1: 1}, "intensity": "pga"}}}, "PGV"),
        ({"by_level": {0.5: 0.4, 0.6: 1}}, SHAKEN, "no level '0.6'"),
        ({"by_level": {1: 0.4}}, {"hazards": {"q": {"levels": {1: 0.5, 2: 0.5}}}}, "no value for the level '2'"),
        (0.1, {"hazards": {"a": {"rate": 2}, "b": {}}}, "b has none"),
        ("normal(mean=0.1, std=0.1)", {}, "clip"),
        ("it.value", {}, "cycle: it → it"),
        (0.1, {"format": 2}, "upgrade"),
    ],
)
def test_refusals(fragility, changes, words):
    assert words in refused(with_fragility(fragility, **changes))


def test_a_file_is_renamed_set_joined_and_filtered(tmp_path):
    (tmp_path / "a.csv").write_text("Name,Size,site_facor\nA,1,1\nB,2,1\nC,9,1\n")
    assets = {
        "file": tmp_path / "a.csv",
        "columns": {"id": "name"},
        "set": {"fragility": "size / 10"},
        "join": [{"id": "B", "size": 5}],
        "where": "size < 6",
    }
    results = spanwise.run(two_in_series(assets=assets))
    assert results.analyses["it"]["value"] == pytest.approx(1 - 0.9 * 0.5)
    assert "site_factor" in results.warnings[0]


@pytest.mark.parametrize(("cell", "words"), [("", "is empty"), ("10-15", "not a number"), ("n/a", "not a number")])
def test_a_cell_that_is_needed_must_be_a_number(tmp_path, cell, words):
    (tmp_path / "a.csv").write_text(f"id,size\nA,1\nB,{cell}\n")
    message = refused(two_in_series(assets={"file": tmp_path / "a.csv", "set": {"fragility": "where(size > 5, 1, 0)"}}))
    assert all(part in message for part in ("a.csv, line 3", "size", "'B'", words))


def test_a_bridge_outside_the_grid_is_named():
    assets = [{"id": name, "fragility": 0.1, "lat": 35.1, "lon": lon} for name, lon in (("A", -139.9), ("B", 139.9))]
    message = refused(two_in_series(assets=assets, hazards={"q": {"shakemap": examples.HOME / "region/grid.xml"}}))
    assert "'B'" in message
    assert "lost its sign" in message


def text_keys(value):
    if isinstance(value, dict):
        return {str(key): text_keys(inner) for key, inner in value.items()}
    return [text_keys(inner) for inner in value] if isinstance(value, list) else value


def test_the_schema_accepts_the_examples_and_describes_every_field():
    schema = json_schema()
    for name in examples.described():
        jsonschema.validate(text_keys(example(name)), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(two_in_series(hazards={"quake": {"rat": 1}}), schema)
    for model in (schema, *schema["$defs"].values()):
        assert all(field["description"] for field in model["properties"].values())
