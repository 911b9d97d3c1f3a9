import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spanwise import InputError
from spanwise.errors import Findings, Place
from spanwise.readers.delimited import read_delimited
from spanwise.readers.document import read_yaml
from spanwise.readers.files import File, Files
from spanwise.readers.nbi import from_nbi


def read(content, **options):
    findings = Findings()
    table = read_delimited(
        File("t.csv", content.encode() if isinstance(content, str) else content), findings, **options
    )
    findings.raise_problems()
    return table


@pytest.mark.parametrize(
    "content",
    [
        "id,worth\n0042,1200.5\nSüd,0.12\n",
        "\ufeff ID , Worth \r\n\r\n0042 , 1200.5\r\n Süd,0.12\r\n,\r\n",
        "id;worth\n0042;1.200,5\nSüd;0,12\n".encode("cp1252"),
        "id\tworth\n0042\t1200.5\nSüd\t0.12\n".encode("utf-16"),
        'Bridges of 2020,\n\nid,worth\n0042,"$1,200.50"\nSüd,12%\n',
        "id,worth\n0042,1200.5\nSüd,0.12\nTotal,1200.62\n",
        "sep=|\nid|worth\n0042|1 200.5\nSüd|1.2E-01",
    ],
)
def test_a_table_reads_alike_however_it_was_saved(content):
    table = read(content)
    assert table["id"].raw.tolist() == ["0042", "Süd"]
    assert table["worth"].numbers.tolist() == [1200.5, 0.12]


@pytest.mark.parametrize(("content", "decimal"), [('id,n\na,"1,234"\n', "."), ("id;n\na;1.234\n", ",")])
def test_an_ambiguous_number_is_refused_until_settled(content, decimal):
    with pytest.raises(InputError, match=r"line 2.*decimal"):
        _ = read(content)["n"].numbers
    assert read(content, decimal=decimal)["n"].numbers.tolist() == [1234]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("id,n\na,1\nb,1,200\nc,3\n", "line 3: the row has 3"),
        ('id,n\n"a,1\nb,2\nc,3\n', "line 2: a quote"),
        ("", "empty"),
    ],
)
def test_broken_rows_are_refused(content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_files_are_unpacked_and_hashed(tmp_path):
    (tmp_path / "t.gz").write_bytes(gzip.compress(b"abc"))
    files = Files(tmp_path)
    assert files.open("t.gz", Place()).content == b"abc"
    assert list(files.hashes) == ["t.gz"]


NBI = """\
STATE_CODE_001,STRUCTURE_NUMBER_008,RECORD_TYPE_005A,AT_009,LAT_016,LONG_017,YEAR_BUILT_027,DETOUR_KILOS_019
243,  007,2,'UNDER',0,0,1950,1
243,  007,1,'O'NEAL, EAST',40454200,122190700,,2
243,  007,1,'AGAIN',0,0,1960,3
06,007,1,'',0,0,1970,4
"""


def test_an_inventory_keeps_one_row_for_each_bridge():
    findings = Findings()
    table = from_nbi(read(NBI), findings)
    assert table["id"].raw.tolist() == ["MD-007", "CA-007"]
    assert (table["lat"].numbers[0], table["lon"].numbers[0]) == pytest.approx((40.761667, -122.318611))
    assert np.isnan(table["lat"].numbers[1])
    assert table["year_built"].numbers.tolist() == [0, 1970]
    assert table["detour"].numbers.tolist() == [2000, 4000]
    assert len(findings.warnings) == 5


@given(st.text('ab1.,;"\n\t -', max_size=40))
def test_mangled_text_gives_a_table_or_a_refusal(text):
    try:
        table = read(text)
        assert all(len(cells.numbers) == table.size for cells in table.columns.values())
    except InputError as error:
        assert error.problems


@given(st.text("a1:-{}[],&*!'\n <%?|", max_size=25))
def test_mangled_yaml_gives_a_document_or_a_refusal(text):
    try:
        assert isinstance(read_yaml(File("s.yaml", text.encode()), Findings()), dict | list | str | None)
    except InputError as error:
        assert error.problems


def test_aliases_cannot_blow_up():
    text = "a0: &a0 [x, x]\n" + "".join(f"a{k}: &a{k} [*a{k - 1}, *a{k - 1}]\n" for k in range(1, 35))
    with pytest.raises(InputError, match="aliases expand"):
        read_yaml(File("s.yaml", text.encode()), Findings())
