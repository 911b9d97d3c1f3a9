"""Each format on a small file of our own, and the faults that users of other tools have met."""

import zipfile

import numpy as np
import openpyxl
import pyproj
import pytest
from scipy import stats

import spanwise
from spanwise.analyses.schedule import load
from spanwise.errors import Findings
from spanwise.readers import large
from spanwise.readers.delimited import read_delimited
from spanwise.readers.files import File
from tests.readers.samples import GRAPHML, INFOBRIDGE, NRML, OQ_CURVES, OSM, SNBI, geojson
from tests.studies import answer, refused, two_in_series

ON_ROADS = [
    {"id": "A", "fragility": 0.1, "lat": 45.004, "lon": 7.005},
    {"id": "B", "fragility": 0.2, "lat": 45.005, "lon": 7.01},
]
ACROSS = [{"from_lat": 45, "from_lon": 7, "to_lat": 45.01, "to_lon": 7.01}]


@pytest.fixture(autouse=True)
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name, text: (tmp_path / name).write_text(text) and name


def table_of(assets):
    return load({"format": 1, "assets": assets, "analyses": {"it": {"kind": "estimate", "of": 1}}}).study.assets.table


def on_network(assets=ON_ROADS, trips=ACROSS, analysis=None, **network):
    return two_in_series(
        assets=assets, network={"trips": trips, **network}, analyses={"it": {"kind": "network", **(analysis or {})}}
    )


def risk(hazard, assets):
    found = answer({"format": 1, "hazards": {"h": hazard}, "assets": assets, "analyses": {"it": {"kind": "risk"}}})
    return [own["options"]["existing"]["failure_rate"] for own in found["assets"].values()]


def test_a_workbook_keeps_ids_and_tells_numbers_from_text():
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Bridges")
    for row in (["Of 2020"], [], ["ID", "Worth"], [42, 1.234], ["1E5", "1,5"], ["NA", 7]):
        sheet.append(row)
    sheet["A4"].number_format = "0000"
    book.save("b.xlsx")
    table = table_of("b.xlsx")
    assert (list(table["id"].raw), list(table["worth"].numbers)) == (["0042", "1E5", "NA"], [1.234, 1.5, 7])
    sheet["B6"] = "=B4*2"
    book.save("b.xlsx")
    assert "B6" in refused(two_in_series(assets="b.xlsx"))


def test_the_quick_reader_agrees_with_the_general_one(monkeypatch):
    monkeypatch.setattr(large, "LEAST_BYTES", 0)
    rows = ["007,'O'NEAL',1.5", "8,'A, B',", '9,"C, D",12%', "10, Süd ,3", "", *[f'{k},x"y,{k}' for k in range(11, 30)]]
    file = File("t", "\r\n".join(["id,name,size", *rows]).encode("cp1252"))
    quick, general = large.read_large(file, Findings(), None), read_delimited(file, Findings())
    assert [list(own.raw) for own in quick.columns.values()] == [list(own.raw) for own in general.columns.values()]
    np.testing.assert_array_equal(quick["size"].numbers, general["size"].numbers)
    assert quick.row_place(6).line == general.row_place(6).line


@pytest.mark.parametrize("text", [INFOBRIDGE, SNBI])
def test_inventories_in_feet_and_with_a_skew_that_varies(write, text):
    table = table_of(write("inventory", text))
    assert (table["hazus_class"].raw[0], table["length"].numbers[0]) == ("HWB17", pytest.approx(56, abs=0.1))
    median = 0.45 * 1.125 * np.sin(np.radians(45)) ** 0.5
    assert risk({"rate": 1, "levels": {0.5: 1}}, "inventory") == [
        pytest.approx(stats.norm.cdf(np.log(0.5 / median) / 0.6))
    ]


def test_several_states_and_the_owners_table(write):
    files = [write("a.csv", INFOBRIDGE), write("b.csv", INFOBRIDGE.replace("47,Tennessee", "06,California"))]
    table = table_of({"file": files, "join": write("own.csv", "id,cost\nCA-001,5\nTN-001,7")})
    assert list(zip(table["id"].raw, table["hazus_class"].raw, table["cost"].raw, strict=True)) == [
        ("TN-001", "HWB17", "7"),
        ("CA-001", "HWB18", "5"),
    ]


LINES = [
    [(7, 45), (7.005, 45.004), (7.01, 45)],
    [(7.010004, 44.99), (7.010004, 45.01)],
    [(7.02, 45.005), (7.008, 45.0052)],
]


@pytest.mark.parametrize("ending", ["geojson", "gpkg", "shp", "zip"])
def test_lines_in_another_system_whose_ends_almost_meet(write, tmp_path, ending):
    """The first road bends to pass A, and ends 0.3 m short of the middle of the second. The third only crosses that."""
    project = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform
    name = write(
        "roads.geojson", geojson("LineString", [[project(*point) for point in line] for line in LINES], "EPSG:32632")
    )
    if ending != "geojson":
        raw = pytest.importorskip("pyogrio.raw")
        facts, _, shapes, columns = raw.read(name)
        raw.write(
            name := "roads." + ending.replace("zip", "shp"),
            shapes,
            columns,
            facts["fields"],
            crs=facts["crs"],
            geometry_type="LineString",
        )
    if ending == "zip":
        with zipfile.ZipFile(name := "roads.zip", "w") as archive:
            for own in ("shp", "shx", "dbf", "prj"):
                archive.write(f"roads.{own}")
    results = spanwise.run(on_network(links=name, snap=15))
    assert results.analyses["it"]["value"] == pytest.approx(0.28)
    assert results.tables["it"]["placements"]["metres"].tolist() == pytest.approx([0, 0.2], abs=0.15)


def test_points_with_no_id_and_with_faulty_coordinates(write):
    assert list(table_of(write("p.json", geojson("Point", [(7, 45), (7.1, 45)])))["id"].raw) == ["1", "2"]
    assert "crs" in refused(two_in_series(assets=write("p.json", geojson("Point", [(342000, 4985000)]))))
    links = write("roads.json", geojson("LineString", LINES))
    assert "lat 0, lon 0" in refused(on_network([ON_ROADS[0] | {"lat": 0, "lon": 0}], links=links, snap=15))
    assert "changed places" in refused(on_network([ON_ROADS[0] | {"lat": 7.005, "lon": 45.004}], links=links, snap=15))
    many = [ON_ROADS[0] | {"id": k} for k in range(5)] + [ON_ROADS[1] | {"lon": 70.1}]
    assert any("far from the rest (B)" in own for own in spanwise.run(on_network(many, links=links, snap=15)).warnings)


def test_a_bridge_goes_on_the_road_that_it_carries(write):
    roads = write("roads.json", geojson("LineString", LINES, names=["Low Road", "Hill Road", "Mill Lane"]))
    at_the_crossing = ON_ROADS[1] | {"lat": 45.00516, "lon": 7.0101}
    assert answer(on_network([at_the_crossing], links=roads, snap=20))["value"] == 0
    assert answer(on_network([at_the_crossing | {"carries": "HILL RD"}], links=roads, snap=20))["value"] == 0.2


def test_openstreetmap_bridges_one_way_roads_and_missing_nodes(write):
    study = on_network(
        {"file": write("map", OSM), "set": {"fragility": 0.3}},
        [{"from": 1, "to": 3}],
        {"metric": "delay", "penalty": 9},
        links="map",
    )
    results = spanwise.run(study)
    assert results.analyses["it"]["value"] == pytest.approx(0.3 * 9)
    assert results.analyses["it"]["intact"]["travel_time"] == pytest.approx(
        0.786 / 48.28 * 60 + 1.112 / 30 * 60, rel=2e-3
    )
    assert any("lacks" in own for own in results.warnings)


def test_results_stay_with_their_own_links_among_parallel_ones(write):
    """Three roads of different shapes join nodes whose ids are far apart; the asset lies on the shortest."""
    study = on_network(
        [ON_ROADS[0] | {"lat": 45.0001}],
        [{"from": "900719925474099311", "to": "07"}],
        {"metric": "delay", "penalty": 0},
        links=write("g", GRAPHML),
        snap=50,
    )
    assert answer(study)["value"] == pytest.approx(0.1 * (1200 - 800) * 0.06 / 40)


def test_gmns_zones_a_matrix_and_a_speed_of_zero(write):
    write("node.csv", "node_id,x_coord,y_coord,zone_id\n10,7,45,1\n20,7.01,45,\n35,7.01,45.01,2\n")
    links = (
        "link_id,from_node_id,to_node_id,directed,length,free_speed,assets\na,10,20,0,0.79,50,A\nb,20,35,0,1.11,{},\n"
    )
    write("link.csv", links.format(30))
    listed, matrix = (
        write("d.csv", "o_zone_id,d_zone_id,volume\n1,2,3\n1,2,4\n"),
        write("m.csv", ",10,20,35\n10,0,,7\n35,0,0,0\n"),
    )
    for trips in (listed, matrix):
        study = on_network(trips=trips, analysis={"metric": "delay", "penalty": 1}, links="link.csv")
        assert answer(study)["intact"]["travel_time"] == pytest.approx(7 * 60 * (0.79 / 50 + 1.11 / 30))
    write("link.csv", links.format(0))
    assert "line 3" in refused(study)


def test_usgs_curves_in_a_zip_and_openquakes_agree(write):
    assets = [{"id": "a 1", "lat": 45, "lon": 7, "fragility": {"median": 0.3, "dispersion": 0.5}}]
    with zipfile.ZipFile("c.zip", "w") as archive:
        archive.writestr(
            "c/Sa1_a 1 .csv", "Ground Motion (g),Annual Frequency of Exceedence\n 0.1, 1e-2\n 0.5, 1e-3\n 1.0,\n"
        )
    plain = risk({"curve": [{"intensity": 0.1, "rate": 1e-2}, {"intensity": 0.5, "rate": 1e-3}]}, assets)
    assert (
        risk({"curve": "c.zip/c/Sa1_{id}.csv"}, assets)
        == plain
        == pytest.approx(risk({"curve": write("oq.csv", OQ_CURVES)}, assets), rel=1e-4)
    )


def test_openquakes_fields_and_fragilities(write):
    fields = write("gmf.csv", "#,,\"generated_by='x'\"\nsite_id,event_id,gmv_PGA\n0,0,0.15\n1,0,0.04\n1,1,0.6\n")
    hazard = {"events": fields, "sites": write("sites.csv", "site_id,lon,lat\n0,7,45\n1,8,45\n"), "years": 10}
    assets = [
        {"id": n, "lat": 45, "lon": lon, "taxonomy": n, "fragility": {"file": write("f.xml", NRML)}}
        for n, lon in (("table", 7.01), ("curve", 8))
    ]
    assert risk(hazard, assets) == pytest.approx(
        [0.2 / 10, stats.norm.cdf(np.log(np.array([0.4, 0.6]) / 0.49029) / 0.19804).sum() / 10], rel=1e-4
    )


def test_a_shakemaps_uncertainty_widens_the_curve(write):
    def grid(name, value):
        fields = "".join(
            f'<grid_field index="{k}" name="{own}" units="pctg"/>' for k, own in enumerate(("LON", "LAT", name), 1)
        )
        points = " ".join(f"{x} {y} {value}" for y in (46, 44) for x in (6, 8))
        extent = 'lon_min="6" lon_max="8" lat_min="44" lat_max="46" nlon="2" nlat="2"'
        return write(
            name,
            f"<shakemap_grid><grid_specification {extent}/>{fields}<grid_data>{points}</grid_data></shakemap_grid>",
        )

    assets = [ON_ROADS[0] | {"fragility": {"median": 0.5, "dispersion": 0.3}}]
    for scatter in (None, {"between": 0.2, "range": 10}):
        hazard = {"rate": 1, "shakemap": grid("PGA", 25), "uncertainty": grid("STDPGA", 0.4), "scatter": scatter}
        assert risk(hazard, assets) == [pytest.approx(stats.norm.cdf(np.log(0.5) / 0.5))]
