"""Each fast formatting or parsing routine against its plain equivalent."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from profound.clock import time_text
from profound.io.results.digits import (
    decimal_column,
    fixed,
    fixed_rows,
    half_up,
    integer_column,
    side_by_side,
    squeeze,
    time_column,
)
from profound.text.arrow import strings
from profound.text.cells import BLANKS, as_cell, split_cells, split_line
from profound.text.files import Chunk
from profound.text.numbers import number_texts, parse_numbers


def printed(column):
    return squeeze(side_by_side([column, b"\n"])).decode().splitlines()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0125, "0.013"),
        (-0.0125, "-0.013"),
        (2.0005, "2.001"),
        (-0.0004, "0.000"),
        (-0.0, "0.000"),
        (9999.9996, "10000.000"),
        (100000001.5, "100000001.500"),
        (1e20, "100000000000000000000.000"),
    ],
)
def test_rounding_negative_zero_and_huge_values(value, text):
    assert printed(decimal_column(np.array([value]), 3)) == [half_up(value, 3)] == [text]


NUMBERS = st.one_of(
    st.floats(-1e18, 1e18), st.floats(-2, 2), st.integers(-(10**9), 10**9).map(lambda n: n / 10**4)
)


@given(st.lists(NUMBERS), st.sampled_from([3, 5]))
def test_decimal_column(values, decimals):
    assert printed(decimal_column(np.array(values), decimals)) == [half_up(v, decimals) for v in values]


@given(st.lists(st.integers(-(10**15), 10**15)))
def test_integer_column(values):
    assert printed(integer_column(np.array(values, np.int64))) == list(map(str, values))


@given(st.lists(st.integers(-(10**10), 10**10)))
def test_time_column(times):
    assert printed(time_column(np.array(times, np.int64))) == list(map(time_text, times))


HALVES = st.builds(
    lambda units, places: (units + 0.5) / 10**places, st.integers(-(10**6), 10**6), st.integers(0, 6)
)


@given(st.lists(st.integers(0, 6), min_size=1, max_size=5), st.booleans(), st.data())
def test_fixed_rows(decimals, any_size, data):
    number = st.one_of(
        HALVES, NUMBERS if any_size else st.just(np.nan), st.floats(-1e-4, 0), st.floats(-1e9, 1e9)
    )
    rows = data.draw(st.lists(st.tuples(*[number | st.floats() if any_size else number] * len(decimals))))
    plain = ["".join(f"{fixed(v, n)};" for v, n in zip(row, decimals, strict=True)) for row in rows]
    assert fixed_rows(np.array(rows).reshape(-1, len(decimals)), decimals) == plain


def test_fixed_rows_round_the_number_itself_and_print_no_negative_zero():
    # As doubles, 0.00025 and 0.00035 are 0.000250000000000000005 and 0.000349999999999999996; 5e-7 is just under.
    found = fixed_rows(np.array([[0.00025, 0.00035, 0.125, -5e-7]]), [4, 4, 2, 6])
    assert found == ["0.0003;0.0003;0.12;0.000000;"]


def test_fixed():
    assert [fixed(value, 3) for value in (-0.0001, np.nan, np.inf, -1.5)] == [
        "0.000",
        "-9999.000",
        "-9999.000",
        "-1.500",
    ]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False)))
def test_numbers_read_back_exactly(values):
    assert parse_numbers(strings(number_texts(np.array(values), "-")), None).tolist() == values


CELL = st.text('ab1ö;" ', max_size=5).map(str.strip)


@given(st.lists(st.lists(CELL, min_size=2, max_size=4), min_size=1))
def test_cells_equal_those_of_the_csv_module(table):
    lines = [";".join(map(as_cell, row)) for row in table]
    cells = split_cells(Chunk(None, "\n".join([*lines, ""]).encode(), 1), ";")
    codes, words = cells.distinct(np.arange(cells.count.sum()))
    assert [words[code] for code in codes] == [
        cell for row in csv.reader(lines, delimiter=";") for cell in row
    ]


@given(st.lists(st.text("a1 \t", max_size=8), min_size=1))
def test_blank_separated_cells_equal_str_split(lines):
    cells = split_cells(Chunk(None, "\n".join([*lines, ""]).encode(), 1), BLANKS)
    for number, line in enumerate(lines):
        codes, words = cells.distinct(cells.first[number] + np.arange(cells.count[number]))
        assert [words[code] for code in codes] == line.split()


@given(st.text("=+-@'a;\"", min_size=1))
def test_a_cell_starts_no_formula_and_reads_back(text):
    (seen_by_excel,) = next(csv.reader([as_cell(text)], delimiter=";"))
    assert seen_by_excel[0] not in "=+-@" and split_line(as_cell(text), ";") == [text]
