"""Dates as Excel and portals write them."""

from datetime import datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound.clock import to_datetime
from profound.messages import UserError
from profound.text.times import NO_TIME, FileTimes, could_be_time, looks_like_time, parse_time
from tests.jobs import write


def times(tmp_path, *texts):
    file = write(tmp_path / "a.csv", "".join(f"{text};1\n" for text in texts))
    seconds = FileTimes(file).column(list(texts))[0].tolist()
    return [None if second == NO_TIME else to_datetime(second) for second in seconds]


@pytest.mark.parametrize(
    "text",
    [
        *["12.03.24 06:00", "12.3.24 6", "12. März 2024 06:00", "12-Mar-24 06:00", "12. Mrz. 24 6 Uhr"],
        *["mardi 12 mars 2024 à 06h00", "March 12, 2024 6:00 AM", "12MAR2024 06:00", "2024-Mar-12 06:00"],
        *["12.03.2024 06h", "12.03.2024 06.00 Uhr", "2024-03-12T05:59:59.997", "2024-03-12 06:00:00,25"],
        *["45363,25", "45363.2499999"],  # 1 January 2024 is day 45292, and 12 March is 71 days later
    ],
)
def test_spellings(tmp_path, text):
    assert times(tmp_path, text) == [datetime(2024, 3, 12, 6)]


def test_dates_alone_and_the_century(tmp_path):
    assert times(tmp_path, "20240312", "45363", "12.03.24") == [datetime(2024, 3, 12)] * 3
    assert [time.year for time in times(tmp_path, "1.1.49", "1.1.50")] == [2049, 1950]
    assert [t.month for t in times(tmp_path, "1er juin 24", "1 juil. 24", "1 août 24")] == [6, 7, 8]


@pytest.mark.parametrize(("text", "offset"), [("12.03.2024 00 MEZ", 3600), ("12.03.2024 00h00 TU", 0)])
def test_zones(text, offset):
    assert parse_time(text) == (parse_time("2024-03-12")[0], offset)


@pytest.mark.parametrize("text", ["45363.04", "950", "16005701", "31. Februar 2024", "1 jui 24", "12.03.202"])
def test_what_is_no_time(tmp_path, text):
    assert times(tmp_path, text) == [None]


@pytest.mark.parametrize("text", ["45363", "45363.25", "20120305"])
def test_a_bare_number_is_a_time_only_where_one_is_due(text):
    assert could_be_time(text) and not looks_like_time(text)


@pytest.mark.parametrize(
    "texts", [("12/03/24", "13/03/24"), ("3/12/24", "3/13/24"), ("12-03-2024", "13-03-2024")]
)
def test_the_file_shows_the_order(tmp_path, texts):
    assert times(tmp_path, *texts) == [datetime(2024, 3, 12), datetime(2024, 3, 13)]


@pytest.mark.parametrize("texts", [("11/03/24", "12/03/24"), ("24/03/12", "24/03/13"), ("24-03-12",)])
def test_an_unclear_order_is_refused(tmp_path, texts):
    with pytest.raises(UserError, match="do not show"):
        times(tmp_path, *texts)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.integers(20_000 * 1440, 59_999 * 1440), st.integers(4, 12))
def test_serial_dates_read_back(minutes, decimals):
    seconds, _ = FileTimes(Path("a.csv")).parse(f"{minutes / 1440:.{decimals}f}")
    assert to_datetime(seconds) == datetime(1899, 12, 30) + timedelta(minutes=minutes)
