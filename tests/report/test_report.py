import json

import openpyxl
import pytest

import spanwise
from spanwise.output import folder
from spanwise.report import wording
from spanwise.report.page import report_html
from tests.cli.test_commands import command
from tests.studies import refused, two_in_series

HOSTILE = "=1+1</script><img src=x>"


def hostile_study():
    return two_in_series(
        title=HOSTILE,
        assets=[{"id": HOSTILE, "fragility": 0.5}],
        measures=[{"name": HOSTILE, "cost": 1, "risk_reduction": 0.5}],
        network={"links": [{"from": HOSTILE, "to": "D", "assets": [HOSTILE]}], "trips": "all"},
        analyses={"../it": {"kind": "retrofit", "budget": 1}, "today": {"kind": "network"}},
    )


def test_users_text_stays_text(tmp_path):
    results = spanwise.run(hostile_study(), out=tmp_path)
    assert "<img src=x" not in (tmp_path / "report.html").read_text() + results._repr_html_()
    assert (tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()[1] == f"'{HOSTILE},'{HOSTILE},1.0"
    assert (tmp_path / "_it-frontier.csv").exists()


def test_the_report_is_drawn_from_the_results_alone(tmp_path):
    spanwise.run(hostile_study(), out=tmp_path)
    stored = json.loads((tmp_path / "results.json").read_text())
    assert report_html(stored) == (tmp_path / "report.html").read_text()


def test_an_interrupted_run_leaves_earlier_results_whole(tmp_path, monkeypatch):
    def interrupt(results):
        raise KeyboardInterrupt

    spanwise.run(hostile_study(), out=tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(folder, "report_html", interrupt)
    with pytest.raises(KeyboardInterrupt):
        spanwise.run(two_in_series(), out=tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_earlier_plan_is_removed_but_an_input_is_never_touched(tmp_path):
    spanwise.run(hostile_study(), out=tmp_path)
    study = hostile_study()
    study["analyses"]["today"]["plan"] = tmp_path / "plan.csv"
    with pytest.raises(spanwise.InputError, match="overwrite"):
        spanwise.run(study, out=tmp_path)
    spanwise.run(two_in_series(), out=tmp_path)
    assert "no file" in refused(study)


@pytest.mark.parametrize(
    ("said", "text"),
    [
        (wording.chance(1 / 2437), "1 in 2,400"),
        (wording.chance(0.99999), "over 99.9%"),
        (wording.frequency(3), "3 times a year"),
        (wording.money(999_900, "USD"), "1 million USD"),
        (wording.number(8.69e-20), "8.69e-20"),
    ],
)
def test_wording(said, text):
    assert said == text


def test_the_workbook_and_the_layers(tmp_path):
    study = hostile_study()
    study["assets"][0] |= {"lat": 45, "lon": 7}
    spanwise.run(study, out=tmp_path)
    cells = openpyxl.load_workbook(tmp_path / "results.xlsx")["plan"][2]
    assert [(cell.value, cell.data_type) for cell in cells] == [(HOSTILE, "s"), (HOSTILE, "s"), (1, "n")]
    facts, _, _, columns = pytest.importorskip("pyogrio.raw").read(tmp_path / "assets.geojson")  # GDAL, as in QGIS
    read = dict(zip(facts["fields"], columns, strict=True))
    assert (facts["crs"], read["today_pf"][0], read["../it_measure"][0]) == ("EPSG:4326", 0.5, HOSTILE)
    assert spanwise.Results.load(tmp_path).tables["../it"]["plan"]["asset"][0] == HOSTILE


def test_report_and_compare(tmp_path):
    study = hostile_study()
    spanwise.run(study, out=tmp_path / "a")
    study["analyses"]["../it"]["budget"] = 0
    spanwise.run(study, out=tmp_path / "b")
    assert command("report", "a/results.json", "--out", "again.html", folder=tmp_path).returncode == 0
    assert (tmp_path / "again.html").read_text() == (tmp_path / "a/report.html").read_text()
    told = command("compare", "a", "b", folder=tmp_path).stdout
    assert "value: 0.25 → 0.5 (+100%)" in told and "Dropped from the plan" in told and "today" not in told
    assert "same results" in command("compare", "a", "a", folder=tmp_path).stdout
    (tmp_path / "b/results.json").write_text('{"format": 1')
    assert command("report", "b", folder=tmp_path).returncode == 2
