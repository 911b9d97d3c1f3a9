import numpy as np
import pytest

from spanwise import InputError
from spanwise.errors import Place
from spanwise.readers.files import File, Files
from spanwise.readers.shakemap import read_shakemap

GRID = """<shakemap_grid xmlns="urn:x">
<grid_specification lon_min="179" lat_min="10" lon_max="-179" lat_max="11" nlon="2" nlat="2"/>
<grid_field index="1" name="LON"/><grid_field index="2" name="LAT"/><grid_field index="3" name="PSA10" units="%g"/>
<grid_data>
179 11 10
-179 11 20
179 10 30
-179 10 80
</grid_data></shakemap_grid>"""


def test_interpolation_is_bilinear_across_the_antimeridian():
    grid = read_shakemap(File("g", GRID.encode()))
    lat, lon = np.array([11, 10, 10.5, 10.25]), np.array([179, -179, 180, -179.5])
    assert grid.at("SA(1.0)", lat, lon) == pytest.approx([0.1, 0.8, 0.35, 0.25 * 0.175 + 0.75 * 0.675])
    assert grid.covers(np.array([10.5, 10.5, 12]), np.array([180, 178, 180])).tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GRID.replace("-179 10 80\n", ""), "9 values"),
        (GRID[:-30], "not whole XML"),
        (GRID.replace("179 11 10", "179 10 10"), "not where"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + GRID, "entities"),
    ],
)
def test_damaged_grids_are_refused(text, words):
    with pytest.raises(InputError, match=words):
        read_shakemap(File("g", text.encode()))


@pytest.mark.parametrize(
    ("name", "pga"),
    [("lomaprieta_grid.xml", 0.0052), ("lomaprieta_clip/grid.xml", 0.1809), ("ingv_39481424/grid.xml", 1.007e-4)],
)
def test_published_grids_start_in_the_north_west(shared_data, name, pga):
    grid = read_shakemap(Files(shared_data / "shakemap").open(name, Place()))
    assert grid.at("PGA", np.array([grid.north]), np.array([grid.west])) == pytest.approx([pga])
