"""Finding event periods."""

import json
import re
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.series import ar1
from profound import load_plan
from profound.clock import merged
from profound.job.plan import Gauge
from profound.methods.floods.anomalies import filled
from profound.methods.floods.peaks import flood_threshold, floods
from tests.jobs import T0, at, copy_job, make_job, refused, run, text_of, write
from tests.texts import HOUR

HOURS = np.arange(24 * 200)


def wave(start, height):
    """Peaks 24 h after its start."""
    age = np.maximum(HOURS - start, 0) / 24
    return height * age**3 * np.exp(3 - 3 * age)


def river(seed=1):
    return 20 + 2 * np.sin(HOURS / 500) + 0.5 * ar1(np.random.default_rng(seed), len(HOURS), 0.8)


def job_with(folder, **rivers):
    measurements = {
        name: {at(h): None if np.isnan(v) else round(v, 2) for h, v in enumerate(flow)}
        for name, flow in rivers.items()
    }
    return make_job(folder, "", measurements, gauges=tuple(Gauge(name, (1.0, 2.0)) for name in rivers))


def found(job, *flags):
    events = json.loads(run(job, "events", "--json", *flags).out)["events"]
    return [
        tuple((datetime.fromisoformat(event[end]) - T0) / HOUR for end in ("begin", "end"))
        for event in events
    ]


def test_planted_floods_with_rise_and_recession_despite_a_spike_and_gaps(tmp_path):
    flow = river() + wave(500, 150) + wave(2000, 30) + wave(3500, 70)
    flow[1200], flow[510:516], flow[2500:3000] = 90, np.nan, np.nan
    periods = found(job_with(tmp_path, A=flow))
    for (begin, end), start in zip(periods, (500, 2000, 3500), strict=True):
        assert start - 24 <= begin <= start + 6 and start + 55 <= end <= start + 120


def test_events_merge_across_the_chosen_gauges(tmp_path):
    job = job_with(tmp_path, A=river() + wave(500, 90), B=river(2) + wave(530, 50) + wave(3000, 50))
    (alone,), (first, _) = found(job, "--gauge", "a"), found(job)
    assert first[0] == alone[0] and first[1] > alone[1]
    assert len(found(job, "--threshold", 100)) == 1 and "closest names" in refused(
        job, "events", "--gauge", "C"
    )
    head, _, second = run(job, "events", "--format", "csv").out.splitlines()
    assert head == "Beginn;Ende;A;B" and second.split(";")[2] == "-9999.000"


def test_low_flow_spells(tmp_path):
    flow = (
        20
        + ar1(np.random.default_rng(1), len(HOURS), 0.5)
        + wave(500, 100)
        - 15 * np.exp(-(((HOURS - 3000) / 200) ** 4))
    )
    ((begin, end),) = found(job_with(tmp_path, A=flow), "--low")
    assert 2650 < begin < 2830 and 3170 < end < 3350


def test_stl_finds_what_departs_from_a_regulated_rivers_pattern(tmp_path):
    pytest.importorskip("statsmodels", reason="needs the extra `timeseries`")
    flow = (30 + 8 * np.sin(HOURS * np.pi / 12) + np.random.default_rng(1).normal(0, 0.3, len(HOURS)))[:1440]
    flow[400:408] += 30
    flow[1100:1104] += 25
    flow[700:703], flow[800:860] = np.nan, np.nan
    periods = found(job_with(tmp_path, A=flow), "--method", "stl")
    assert [period for period in periods if period[1] - period[0] >= 3 and period[0] in (400, 1100)] == [
        (400, 407),
        (1100, 1103),
    ]
    assert sum(end - begin + 1 for begin, end in periods) < 30


def test_gaps_are_filled_with_the_daily_pattern():
    pytest.importorskip("statsmodels", reason="needs the extra `timeseries`")
    true = 30 + HOURS[:600] / 100 + 8 * np.sin(HOURS[:600] * np.pi / 12)
    gappy = true.copy()
    gappy[300:360] = np.nan
    np.testing.assert_allclose(filled(gappy, 24), true, atol=0.5)
    assert filled(np.array([1, 2, 3, np.nan, np.nan, 6, 7.0]), 24) == pytest.approx(range(1, 8))


@pytest.mark.parametrize("method", ["peaks", "stl"])
def test_constant_short_and_quiet_series_get_a_clear_answer(tmp_path, method):
    pytest.importorskip("statsmodels", reason="needs the extra `timeseries`")
    ran = run(
        job_with(tmp_path, A=np.full(500, 7.0), B=river()[:5], C=np.linspace(5, 6, 100)),
        "events",
        "--method",
        method,
    )
    assert ran.out == "" and all(words in ran.err for words in ("are equal", "only 5", "No event was found"))
    assert ("too short" in ran.err) == (method == "stl")


@given(st.lists(st.floats(0, 1000), min_size=3, max_size=200))
def test_floods_are_ordered_apart_and_hold_every_value_over_the_threshold(flow):
    values, time = np.array(flow), np.arange(len(flow)) * 86400
    periods = floods(time, values, flood_threshold(values))
    assert periods == merged(periods)
    assert all(
        any(begin <= t <= end for begin, end in periods) for t in time[values > flood_threshold(values)]
    )


def paste(job):
    text = re.sub(
        r"(?s)\nEREIGNISZEITRAEUME.*?\n\*",
        lambda _: f"\n{run(job, 'events').out}*",
        text_of(job / "profound.str"),
    )
    write(job / "profound.str", text)
    run(job)
    return load_plan(job).events


def test_the_block_runs_when_pasted(tmp_path):
    flow = river() + wave(500, 150) + wave(2000, 30)
    forecasts = {"Oberau": {at(h): [25] * 6 for h in range(0, 2200, 12)}}
    assert (
        len(
            paste(
                make_job(tmp_path, forecasts, {"Oberau": dict(zip(map(at, range(2200)), flow, strict=False))})
            )
        )
        == 2
    )


def test_the_high_waters_of_merced(shared, tmp_path):
    events = paste(copy_job(shared / "real/merced-1h", tmp_path / "job"))
    peaks = [datetime(2023, *day) for day in ((1, 1, 3), (1, 10), (3, 11, 11), (3, 15, 6), (4, 17, 12))]
    quiet = [datetime(2022, 12, 15), datetime(2023, 2, 15)]
    assert [any(e.begin <= time <= e.end for e in events) for time in peaks + quiet] == [True] * 5 + [
        False
    ] * 2


@pytest.mark.parametrize("method", ["peaks", "stl"])
@pytest.mark.parametrize(("hour", "wild"), [(1200, 9999), (1200, 54321), (560, 99999), (0, 54321)])
def test_one_wild_value_hides_no_flood_and_is_no_extreme(tmp_path, method, hour, wild):
    flow = (river() + wave(500, 150))[:1500]
    flow[hour] = np.nan
    clean = run(job_with(tmp_path / "clean", A=flow), "events", "--json", "--method", method)
    crest, flow[hour] = round(np.nanmax(flow), 2), wild
    spoilt = run(job_with(tmp_path / "spoilt", A=flow), "events", "--json", "--method", method)
    assert spoilt.out == clean.out and spoilt.err.count(str(wild)) == 1
    assert max(event["extremes"]["A"] for event in json.loads(spoilt.out)["events"]) == crest
