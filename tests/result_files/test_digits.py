"""Each fast formatting or parsing routine against its plain equivalent."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from profound.clock import time_text
from profound.result_files.digits import (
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


@given(st.lists(st.one_of(NUMBERS, st.floats(), st.floats(-1e-4, 0)), min_size=1))
def test_fixed_rows(values):
    assert fixed_rows(np.array([values]), [4] * len(values)) == ["".join(f"{fixed(v, 4)};" for v in values)]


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
