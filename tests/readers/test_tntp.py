import pytest

from tests.studies import answer, refused, two_in_series

NET = """<NUMBER OF NODES> 4
<FIRST THRU NODE> 4
<NUMBER OF LINKS> 4
<END OF METADATA>
~ init term capacity length time b power speed toll type ;
\t1\t2\t10\t1\t1\t0.15\t4\t0\t0\t1\t;
\t2\t3\t10\t1\t1\t0.15\t4\t0\t0\t1\t;
\t1\t4\t10\t1\t5\t0.15\t4\t0\t0\t1\t;
\t4\t3\t10\t1\t6\t0.15\t4\t0\t0\t1\t;
"""
TRIPS = "<TOTAL OD FLOW> 12\n<END OF METADATA>\nOrigin 1\n 1 : 0.0; 2 : 2.0;\n 3 : 10.0;\n"


def study(links, trips, ends=("1", "4"), **analysis):
    return two_in_series(
        assets=[{"id": "x", "fragility": 0.5, "link_from": ends[0], "link_to": ends[1]}],
        network={"links": links, "trips": trips},
        analyses={"it": {"kind": "network", "metric": "delay", "penalty": 100, **analysis}},
    )


def test_no_route_passes_through_a_zone(tmp_path):
    links, trips = tmp_path / "net.tntp", tmp_path / "trips.tntp"
    links.write_text(NET)
    trips.write_text(TRIPS)
    result = answer(study(links, trips))
    assert (result["intact"]["travel_time"], result["value"]) == (2 * 1 + 10 * 11, 0.5 * 10 * 100)
    assert result["routes"][0]["nodes"] == ["1", "4", "3"]
    trips.write_text(TRIPS[:-11])
    assert "sum to 2" in refused(study(links, trips))


@pytest.mark.parametrize(("name", "ends"), [("SiouxFalls", ("3", "4")), ("Anaheim", ("63", "62"))])
def test_equilibria_match_the_published_flows(shared_data, name, ends):
    links, trips, flows = (shared_data / "tntp" / name / f"{name}_{part}.tntp" for part in ("net", "trips", "flow"))
    rows = [line.split() for line in flows.read_text().splitlines()[1:] if line.strip()]
    result, closer = (answer(study(links, trips, ends, assignment="equilibrium", gap=gap)) for gap in (1e-4, 1e-7))
    assert result["intact"]["travel_time"] == pytest.approx(sum(float(r[2]) * float(r[3]) for r in rows), rel=2e-5)
    assert result["interval"][0] < closer["value"] < result["interval"][1]
