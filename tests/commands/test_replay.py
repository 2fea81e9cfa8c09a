"""Replayed bands, their judgement, and the probability of reaching a threshold."""

import csv
import math
import random
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound import load_plan, load_results
from profound.io.results.band_text import band_csv
from profound.job.plan import Gauge, RunPlan
from profound.methods.bands.by_case import default_measure
from profound.methods.bands.by_case_replay import near_zero_then
from profound.methods.bands.exceedance import exceedance
from profound.methods.bands.judgement import Replay, judge
from profound.methods.bands.request import BandRequest
from profound.methods.bands.rows import GaugeBands, case_bands
from profound.methods.distributions.growing import growing_moments, growing_percentiles
from profound.methods.distributions.percentiles import PROBABILITIES, empirical_percentiles, moments_of
from profound.methods.distributions.samples import Samples
from profound.methods.pairs.series import Reference
from profound.methods.pairs.table import Pairs
from tests import texts
from tests.commands.test_bands import bands, percentiles, ramp
from tests.jobs import (
    GAUGE_PLAN,
    PLAN,
    ROOT,
    at,
    event,
    leads,
    make_job,
    read,
    refused,
    run,
    synthetic,
    text_of,
    write,
)

METHODS = ("empirical", "normal", "polynomial", "adaptive")
LEADS = (1, 2, 3, 5, 8)


def replayed(job, *flags):
    run(job, "bands", "--replay", "--out", "replay.csv", *flags)
    return list(csv.DictReader(text_of(job / "replay.csv").splitlines(), delimiter=";"))


@pytest.mark.parametrize(
    "plan", [{}, {"quantity": "W", "measures": ("ProAbw",), "case_method": "blfu"}], ids=["flow", "level"]
)
def test_bands_on_an_archive_cut_at_some_hour_are_the_replays_row(tmp_path, plan):
    forecasts, measurements = (side["Oberau"] for side in synthetic(hours=400, every=1, holes=0.01))
    if plan:  # the level sinks to gauge zero, so that the default measure changes on the way
        sunk = {at(h): max(0, min(h - 200, 12)) for h in range(420)}
        forecasts = {t: [v and round(v - sunk[t], 1) for v in values] for t, values in forecasts.items()}
        measurements = {t: v and round(v - sunk[t], 1) for t, v in measurements.items()}

    def text(series):
        return texts.lila({"Oberau": series}, *(("W", "cm") if plan else ()))

    def job(name, hour):
        sides = (text({t: v for t, v in side.items() if t <= at(hour)}) for side in (forecasts, measurements))
        run(make_job(tmp_path / name, *sides, leads=leads(*LEADS), events=(event(0, 350),), **plan))
        return tmp_path / name

    whole = job("whole", 999)
    replays = {method: replayed(whole, "--method", method) for method in METHODS}
    for hour in (4, 60, 190, 390):
        cut = job(str(hour), hour)
        write(cut / "new.txt", text({at(hour): forecasts[at(hour)]}))
        for method in METHODS if hour > 4 else ("normal",):
            out = run(cut, "bands", "new.txt", "--method", method).out.splitlines()
            found = [row for row in csv.DictReader(out, delimiter=";") if int(row["VHS-Tiefe"]) in LEADS]
            wanted = [row for row in replays[method] if row["VZP"] == f"{at(hour):%d.%m.%Y %H:%M}"]
            assert len(found) == len(wanted) > 0
            for new, old in zip(found, wanted, strict=True):
                assert percentiles(new) == pytest.approx(percentiles(old), abs=1.1e-3), (method, hour)
                assert all(new[key] == old[key] for key in ("Datum", "Fall", "Wert", "N", "Basis"))


@given(st.lists(st.integers(-50, 50), max_size=70))
def test_growing_statistics_are_those_of_each_start_of_the_sample(numbers):
    values, counts = np.array(numbers) / 10, np.arange(len(numbers) + 1)
    found, (_, means, deviations) = growing_percentiles(values, counts), growing_moments(values, counts)
    starts = Samples([np.sort(values[:count]) for count in counts])
    np.testing.assert_array_equal(found, empirical_percentiles(starts)[:, 0])
    moments = moments_of(starts)
    np.testing.assert_allclose([means, deviations], [moments.mean[:, 0], moments.deviation[:, 0]], atol=1e-9)


@settings(max_examples=20)
@given(st.integers(0, 1000), st.floats(2, 8))
def test_the_measure_for_levels_is_chosen_from_the_pairs_known_then(seed, level):
    rng, issue = np.random.default_rng(seed), np.arange(150)
    observed = (level + rng.normal(0, 0.5, 150)).round(1)
    forecast = observed + rng.normal(0, 1, 150).round(1)
    columns = {"issue": issue, "lead": issue * 0 + 3, "forecast": forecast, "observed": observed}
    pairs = Pairs(columns | {"usable": rng.random(150) < 0.9})
    plan = RunPlan(gauges=PLAN.gauges, leads=PLAN.leads, quantity="W", measures=("ProAbw",))
    wanted = [default_measure(plan, pairs.take(pairs.valid <= t), forecast[[t]]) == "AbsAbw" for t in issue]
    assert near_zero_then(plan, pairs, issue, forecast).tolist() == wanted


def test_rows_outside_the_periods_with_nothing_to_go_on_and_since(tmp_path):
    rows = replayed(ramp(tmp_path, events=(event(0, 495),)))
    assert len(rows) == 200 and set(percentiles(rows[0])) == {-9999}
    assert [row["N"] for row in rows[::2]] == [str(min(n, 50)) for n in range(100)]
    later = replayed(tmp_path, "--since", f"{at(400):%d.%m.%Y %H:%M}", "--gauge", "oberau")
    assert (len(later), later[0]["N"], later[-1]["N"]) == (120, "0", "10")
    run(tmp_path, "bands", "--replay", "--out", "replay.lila")
    assert len(read(tmp_path / "replay.lila", "LILA")) == 100 * 12


def test_what_is_refused_and_what_the_terminal_gets(tmp_path):
    job = ramp(tmp_path)
    assert "a file is named too" in refused(job, "bands", "vhs.txt", "--replay")
    assert "only the archive's" in refused(job, "bands", "--replay", "--observations", "mes.txt")
    assert "LILA has no place" in refused(job, "bands", "vhs.txt", "--exceedance", "--out", "b.lila")
    out = run(job, "bands", "--replay", "--quiet").out
    assert "140 of 200" in out and "too little data" in out.splitlines()[-1] and "Pegel;" not in out
    assert run(job, "bands", "--replay", "--out", "b.csv", "--quiet").out == ""
    shutil.rmtree(job / "output/profound-store")
    error = refused(job, "bands", "--replay")
    assert "the replay leaves it out" in error and "no forecast to replay" in error


def test_adaptive_says_where_it_falls_back(tmp_path):
    new = {"Oberau": {at(5000): [10, 50]}}
    job = ramp(tmp_path)
    assert replayed(job, "--method", "adaptive")[0]["Basis"] == "Fall 0 (zu wenige Wertepaare)"
    assert [row["Basis"] for row in bands(job, new, "--method", "adaptive")] == [
        "adaptiv ohne aktuellen Messwert",
        "adaptiv ohne aktuellen Messwert - hoeher als alles im Archiv",
    ]
    error = run(job, "bands", "new.txt", "--method", "adaptive").err
    assert "no recent measurement: 2" in error and "above anything in the archive: 1" in error
    write(job / "now.csv", texts.csv_long({"Oberau": {at(5000): 10}}))
    assert bands(job, new, "--method", "adaptive", "--observations", "now.csv")[0]["Basis"] == "adaptiv"
    shutil.rmtree(job / "output/profound-store")
    assert bands(job, new, "--method", "adaptive")[0]["Basis"] == "Fall 1 (keine Ganglinien im Archiv)"


def test_exceedance_is_read_from_the_percentiles():
    uniform = np.array([100 * PROBABILITIES])  # from 0 to 100, so x is reached with 1 - x / 100
    found = [exceedance(uniform, level)[0] for level in (4, 5, 27, 63, 95, 96)]
    assert found == [0.975, 0.95, 0.75, 0.35, 0.05, 0.025]
    assert exceedance(np.maximum(uniform, 30), 30)[0] == 0.95 and np.isnan(exceedance(uniform * np.nan, 1)[0])


def test_exceedance_columns_and_a_gauge_with_fewer_thresholds(tmp_path):
    job = ramp(tmp_path, gauges=(Gauge("Oberau", (15.0, 15.5, 30.0)),))
    row = bands(job, {"Oberau": {at(5000): [15, 15]}}, "--exceedance")[1]  # errors from 0.01 to 1
    assert list(row.values())[19:] == ["15", ">", "0.95", "15.5", "", "0.50", "30", "<", "0.05"]
    one = rows_of(np.array([100 * PROBABILITIES]))
    assert b"".join(band_csv([one], 3, "utf-8", "\n")).endswith(b";Fall 0;20;;0.80;30;;0.70;;;\n")


def rows_of(found):
    ones = np.ones(len(found), np.int64)
    issue = np.arange(len(found)) * 3600
    return GaugeBands(
        GAUGE_PLAN,
        Reference(),
        "adaptive",
        "AbsAbw",
        issue,
        ones * 3600,
        ones,
        found[:, 5],
        case_bands(found, ones * 0, ones * 30),
        np.zeros(len(found)),
        ones == 0,
    )


def test_numbers_are_printed_as_python_rounds_them():
    rng = random.Random(1)
    values = np.array(
        [[round(rng.uniform(1, 900), 4) for _ in range(11)] for _ in range(500)] + [[0.0625] * 11]
    )
    lines = b"".join(band_csv([rows_of(values)], 0, "utf-8", "\n")).decode().splitlines()[1:]
    assert [line.split(";")[6:17] for line in lines] == [[f"{v:.3f}" for v in row] for row in values]


@pytest.mark.parametrize(
    ("own", "other", "verdict"),
    [(1, 1, "no_gain"), (1, 0.5, "only_method"), (0.5, 1, "only_empirical"), (0.5, 2, "neither")],
)
def test_the_judgement_of_bands_around_a_uniform_measurement(own, other, verdict):
    observed = np.arange(1000) % 100 + 0.5
    method, empirical = (
        rows_of(np.tile(50 + k * (100 * PROBABILITIES - 50), (1000, 1))) for k in (own, other)
    )
    found = judge(Replay(method, empirical, observed), BandRequest(with_thresholds=True))
    assert found.verdict == verdict and found.overall.method.width == pytest.approx(90 * own)
    if own == 1:
        # A true percentile of the uniform distribution loses 100 p (1 - p) / 2, and 80 % score 0.8 x 0.2.
        assert found.overall.method.loss == pytest.approx(np.mean(50 * PROBABILITIES * (1 - PROBABILITIES)))
        assert found.overall.method.inside == 0.9 and found.under == pytest.approx(PROBABILITIES)
        assert math.isclose(found.thresholds[0].brier, 0.16) and found.thresholds[0].observed[4] == 0.8


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_pairs_of_format_1_are_replayed(tmp_path):
    job = shutil.copytree(ROOT / "tests/data/store-v1", tmp_path / "old")
    pairs = load_results(load_plan(job)).pairs().dropna(subset="forecast")
    rows = replayed(job, "--method", "adaptive")
    assert len(rows) == len(pairs) and "(keine Ganglinien im Archiv)" in rows[-1]["Basis"]
