"""Zones with summer time, and what the call says of an input."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from profound.job.plan import Event, Gauge
from tests.jobs import formats, leads, make_job, ranked, refused, run

HOUR = timedelta(hours=1)
SPRING, AUTUMN = datetime(2024, 3, 30, 18, tzinfo=UTC), datetime(2024, 10, 26, 18, tzinfo=UTC)
YEAR = (Event(datetime(2024, 1, 1), datetime(2025, 1, 1)),)
PLAN = {"leads": leads(1), "events": YEAR, "gauges": (Gauge("Au"),), **formats("CSV", "CSV")}
BERLIN = "--observations-zone", "Europe/Berlin"


def wall(time):
    return f"{time.astimezone(ZoneInfo('Europe/Berlin')):%d.%m.%Y %H:%M}"


def night(start, spell=wall, order=list):
    """The river rises by 10 an hour, and each forecast is 1 too low. Only the forecasts state their zone."""
    times = [start + HOUR * hour for hour in range(13)]
    forecasts = "".join(f"Au;{t.isoformat()};1;{10 * n + 19}\n" for n, t in enumerate(times[:-1]))
    measured = "".join(order([f"Au;{spell(t)};{10 * n + 10}\n" for n, t in enumerate(times)]))
    return "Pegel;VZP;VHS-Tiefe;Wert\n" + forecasts, "Pegel;Datum;Wert\n" + measured


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
@pytest.mark.parametrize("order", [list, reversed])
def test_local_times_across_a_change_of_the_clocks(tmp_path, start, order):
    said = run(make_job(tmp_path, *night(start, order=order), **PLAN)).err
    assert "summer time" in said and "state no time zone" in said
    assert run(tmp_path, *BERLIN).err == "" and ranked(tmp_path, stem="Au") == [1] * 12


def test_leads_are_counted_in_real_hours_from_a_local_issue_time(tmp_path):
    forecasts = f"Pegel;VZP;VHS-Tiefe;Wert\nAu;{wall(SPRING)};12;129\n"
    measured = night(SPRING, datetime.isoformat)[1]
    run(
        make_job(tmp_path, forecasts, measured, **PLAN | {"leads": leads(12)}),
        "--forecasts-zone",
        "Europe/Berlin",
    )
    assert ranked(tmp_path, 12, stem="Au") == [1]


def test_a_time_that_the_zone_skips_is_refused(tmp_path):
    make_job(tmp_path, *night(SPRING, lambda time: f"{time + HOUR:%d.%m.%Y %H:%M}"), **PLAN)
    assert "31.03.2024 02:00. There is no such time" in refused(tmp_path, *BERLIN)
    assert run(tmp_path, "--observations-zone", "MEZ").err == "" and ranked(tmp_path, stem="Au") == [1] * 12


def test_the_archive_remembers_zone_and_unit(tmp_path):
    units = "--observations-unit", "m3/s", "--forecasts-unit", "l/s"
    run(make_job(tmp_path, *night(SPRING), **PLAN), *BERLIN, *units)
    said = run(make_job(tmp_path, *night(AUTUMN), **PLAN, continuation=True)).err
    each_night = [10 * n + 20 - (10 * n + 19) / 1000 for n in range(12)]
    assert "zone" not in said and ranked(tmp_path, stem="Au") == pytest.approx(sorted(2 * each_night))


def test_what_a_file_states_outranks_the_call(tmp_path):
    make_job(tmp_path, *night(SPRING, datetime.isoformat), **PLAN)
    assert "That holds, not --observations-zone" in run(tmp_path, "--observations-zone", "MEZ").err
    assert ranked(tmp_path, stem="Au") == [1] * 12
