import json

import pytest

import spanwise
from spanwise import output
from spanwise.report import wording
from spanwise.report.page import report_html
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
    monkeypatch.setattr(output, "report_html", interrupt)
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
