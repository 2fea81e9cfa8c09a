"""Numbers as Excel and portals write them."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound.io.formats.csv.numbered import read_numbered
from profound.messages import Place, UserError
from profound.text import files
from profound.text.arrow import strings
from profound.text.numbers import is_value, parse_numbers, plain_numbers, to_numbers
from profound.text.thousands import Evidence
from tests.jobs import read, write


def stamp(hour):
    return f"{1 + hour // 24:02}.03.2024 {hour % 24:02}:00"


def long(*cells, gauge="Aubach", head="Pegel;Datum;Wert\n"):
    return head + "".join(f"{gauge};{stamp(hour)};{cell}\n" for hour, cell in enumerate(cells))


def lila(*cells, gauge="Aubach"):
    head = f"Station;{gauge};\nDatenart;Q;\nDatenursprung;mes;\nZeitintervall;01:00;\nFlusskilometer;12.5;\n"
    return head + "".join(f"{stamp(hour)};{cell};\n" for hour, cell in enumerate(cells))


def values(tmp_path, text, form="CSV"):
    return [value for *_, rows in read(write(tmp_path / "a.txt", text.encode()), form) for _, value in rows]


@pytest.mark.parametrize(("spell", "form"), [(long, "CSV"), (lila, "LILA")])
@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["5", "1 234,56", "1\xa0234", "1,125"], [5, 1234.56, 1234, 1.125]),
        (["5", "1'234.56", "1’234"], [5, 1234.56, 1234]),
        (["0.950", "1.010"], [0.95, 1.01]),
        (["1", "1.5", "1.125"], [1, 1.5, 1.125]),
        (["1", "1.125", "2"], [1, 1.125, 2]),
        (["990", "12.34", "1.125"], [990, 12.34, 1.125]),
        (["1,010", "-999", "1,020"], [1.01, None, 1.02]),
        (["5", "#WERT!", "#DIV/0!", "#VALEUR!", "Lücke", "k.A.", "6"], [5, *[None] * 5, 6]),
        (["5", "999999999", "-999999999", "1e20", "9.96921e36", "3.4e38"], [5, *[None] * 5]),
        (["9999", "-99.9"], [9999, -99.9]),
    ],
)
def test_spellings(tmp_path, spell, form, cells, expected):
    assert values(tmp_path, spell(*cells), form) == expected


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["5", "1.234,56", "1.010", "2,5"], [5, 1234.56, 1010, 2.5]),
        (["5", "1,234.56", "1,010", "-1,234,567"], [5, 1234.56, 1010, -1234567]),
    ],
)
def test_points_and_commas_part_thousands_where_a_number_leaves_no_doubt(tmp_path, cells, expected):
    assert values(tmp_path, long(*cells)) == expected
    assert values(tmp_path, lila(*cells), "LILA") == expected


@pytest.mark.parametrize("mark", ".,")
def test_the_mark_in_lila_always_parts_decimals(tmp_path, mark):
    assert values(tmp_path, lila("950", "990", f"1{mark}010"), "LILA") == [950, 990, 1.01]


@pytest.mark.parametrize(
    ("text", "form"),
    [
        (long("950", "990", "1.010"), "CSV"),
        (long("950", "990", "1,010"), "CSV"),
        (long("950,5", "1.010"), "CSV"),
        (long("2.5", "1.234,5", "1.010"), "CSV"),
        (long("950", "1.010", gauge="16005701"), "CSV"),
        ("Datum;A\n12 mars 2024;990\n13 mars 2024;1.010\n", "CSV"),
        ("Datum;A\nMarch 12, 2024;990\nMarch 13, 2024;1.010\n", "CSV"),
        ("Nr;Pegel;Datum;Wert\n1000;A;45363;990\n1001;A;45364;1.010\n", "CSV"),
        (f"Datum;A;B\n{stamp(0)};5;990\n{stamp(1)};6;1.010\n", "CSV"),
        (f"Pegel;VZP;1;2;3\nAubach;{stamp(0)};950;990;1.010\n", "CSV"),
    ],
)
def test_a_mark_that_may_part_thousands_is_refused(tmp_path, text, form):
    with pytest.raises(UserError, match="thousands mark"):
        values(tmp_path, text, form)


@pytest.mark.parametrize(
    ("text", "form"),
    [
        (long("950", "990") + long("1.125", "1.010", gauge="Bach", head=""), "CSV"),
        (lila("950", "990") + lila("1.125", "1.010", gauge="Bach"), "LILA"),
        (f"Datum;Strom;Bach\n{stamp(0)};950;1.125\n{stamp(1)};990;1.010\n", "CSV"),
    ],
)
def test_a_big_river_says_nothing_about_a_small_one(tmp_path, text, form):
    assert values(tmp_path, text, form) == [950, 990, 1.125, 1.01]


@pytest.mark.parametrize("block_bytes", [300, 1000, 2_000_000])
def test_the_whole_file_decides(tmp_path, monkeypatch, block_bytes):
    monkeypatch.setattr(files, "BLOCK_BYTES", block_bytes)
    doubtful = ["1.010"] * 90
    assert values(tmp_path, long(*doubtful, "1.234,5")) == [1010] * 90 + [1234.5]
    assert values(tmp_path, long("990", *doubtful, "0.950")) == [990] + [1.01] * 90 + [0.95]
    with pytest.raises(UserError, match="thousands mark"):
        values(tmp_path, long(*doubtful, *["990"] * 90))


def test_numbered_files(tmp_path):
    assert read_numbered(write(tmp_path / "a.csv", "1;1.234,5\n2;Lücke\n3;7\n"))[2].tolist() == [1234.5, 7]
    with pytest.raises(UserError, match="thousands mark"):
        read_numbered(write(tmp_path / "b.csv", "1;990\n2;1.010\n"))


@pytest.mark.parametrize("cell", ["1.23,4", "12 34", "1.2.3", "1,234,56", "z.B.", "5e12", "1e999"])
def test_faulty_numbers_are_refused(tmp_path, cell):
    with pytest.raises(UserError, match=":3"):
        values(tmp_path, long("5", cell))


def test_fixed_columns_have_no_thousands_marks(tmp_path):
    with pytest.raises(UserError, match="12 345"):
        parse_numbers(strings(["1", "12 345"]), lambda _: Place(tmp_path))


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.integers(-(10**9), 10**9), min_size=1), st.sampled_from([".,", ",.", " ,", "'."]))
def test_grouped_numbers_read_back(hundredths, marks):
    texts = [f"{number / 100:,.2f}".translate(str.maketrans(",.", marks)) for number in hundredths]
    expected = [math.nan if n in (-77700, -99900, -999900) else n / 100 for n in hundredths]
    assert all(map(is_value, texts))
    np.testing.assert_array_equal(to_numbers(strings(texts), None, whole_file=Evidence), expected)


CELLS = [
    "1.25",
    "-0.5",
    "12.3456",
    "0.125",
    "7",
    "1.010",
    "1e3",
    "3.",
    " 2.5",
    "2,5",
    "-",
    "",
    "inf",
    "-999",
    "k.A.",
]


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(CELLS[:8]) | st.sampled_from(CELLS), min_size=1, max_size=5))
def test_the_short_way_gives_what_python_reads_or_steps_aside(cells):
    data = "".join(f"x;{cell};\n" for cell in cells).encode()
    stops = np.cumsum([len(cell) + 4 for cell in cells]) - 2
    found = plain_numbers(data, stops - [len(cell) for cell in cells], stops)
    if set(cells) <= set(CELLS[:8]) and set(cells) & set(CELLS[:4]):
        assert found.tolist() == [float(cell) for cell in cells]
    elif "2,5" in cells and set(cells) <= {"2,5", "7", "1e3", "-999"}:
        assert found.tolist() == [float(cell.replace(",", ".")) for cell in cells]
    elif not set(cells) <= {*CELLS[:8], "-999"} or not set(cells) & set(CELLS[:4]):
        assert found is None
