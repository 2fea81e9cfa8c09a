"""Has the error changed? Breaks, drift detectors and segments."""

import json
import math
import re
import sys
from datetime import date, timedelta
from functools import partial
from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.series import ar1
from benchmarks.stability import by_test, trial
from profound.methods.stability import drift
from profound.methods.stability.breaks import holm, partitions
from profound.methods.stability.noise import noise_of
from profound.methods.stability.seasons import seasonal_part
from profound.methods.stability.segments import _log_bayes_factors, box_cox, with_shortest
from profound.methods.stability.verdict import Checks, assess, segment
from tests.jobs import at, event, leads, make_job, refused, run, write


def series_file(folder, values):
    rows = (f"{date(2020, 1, 1) + timedelta(days=day)},{value}\n" for day, value in enumerate(values))
    return write(folder / "series.csv", "time,value\n" + "".join(rows))


def analysed(folder, values, *flags):
    return json.loads(run(folder, "stability", "--series", series_file(folder, values), "--json", *flags).out)


def shifted(size, n=365, correlation=0.6, seed=1):
    return ar1(np.random.default_rng(seed), n, correlation) + size * (np.arange(n) >= n // 2)


def test_the_printed_results_of_the_text_on_structural_breaks(shared, tmp_path):
    text = (shared / "literature/structural-breaks.txt").read_text(encoding="utf-8").split("Frequency = 7")[1]
    values = [*map(float, re.findall(r"\d+\.\d", text.split("```")[1])), 1059, 1074]
    found = analysed(tmp_path, values, "--independent", "--history", 21)
    assert (found["n"], found["changed"], found["breakpoints"], found["monitor"]["break_at"]) == (
        93,
        True,
        [18, 45, 61],
        41,
    )
    for test, printed in (("ols_cusum", (1.7705, 0.003786)), ("fluctuation", (1.7801, 0.003537))):
        assert (round(found[test]["statistic"], 4), round(found[test]["p_value"], 6)) == printed


def test_a_step_worked_out(tmp_path):
    # The residuals are -1 and then 1, twenty times each: their sum reaches 20, their variance is 40/39.
    found = analysed(tmp_path, [4] * 20 + [6] * 20, "--independent", "--history", 10)
    assert found["fluctuation"]["statistic"] == pytest.approx(20 / math.sqrt(40))
    assert found["ols_cusum"]["p_value"] == pytest.approx(stats.kstwobign.sf(20 / math.sqrt(40 * 40 / 39)))
    assert (found["breakpoints"], found["means"], found["monitor"]["break_at"]) == ([20], [4, 6], 21)
    assert "on 21.01.2020 from 4.00 to 6.00" in run(tmp_path, "stability", "--series", "series.csv").out


@pytest.mark.parametrize(
    ("row", "start"),
    [
        (lambda n, v: f"{n + 1},{v}", "21"),
        (lambda n, v: f"{1980 + n};{v},0", "2000"),
        (lambda n, v: f'"{2020 + n // 12}-{n % 12 + 1:02}"\t{v}', "2021-09"),
    ],
)
def test_times_may_be_numbers_years_or_months(tmp_path, row, start):
    lines = [row(n, 4 if n < 20 else 6) for n in reversed(range(40))]
    write(tmp_path / "a.csv", "\n".join(["time,value", *lines]))
    found = json.loads(run(tmp_path, "stability", "--series", "a.csv", "--json", "--period", 4).out)
    assert (found["breakpoints"], found["new_from"]) == ([20], [start])
    assert f"at {start} from 4.00 to 6.00" in run(tmp_path, "stability", "--series", "a.csv").out
    write(tmp_path / "a.csv", "\n".join([*lines, lines[0]]))
    assert "a.csv:41" in refused(tmp_path, "stability", "--series", "a.csv")
    write(tmp_path / "a.csv", "\n".join([row(40, "1.2.3"), *lines]))
    assert "a.csv:1" in refused(tmp_path, "stability", "--series", "a.csv")


def test_false_alarms_and_power_on_autocorrelated_errors():
    false, found, days = trial(by_test, 0.6, 400)
    assert false <= 0.08 and found >= 0.95 and days <= 5
    assert trial(partial(by_test, independent=True), 0.6, 60)[0] > 0.4


@pytest.mark.parametrize("size", [4, 10, 1000])
def test_a_shift_that_is_undone_does_not_pass_for_noise(size):
    (found,) = assess([shifted(0) + size * (np.arange(365) // 122 == 1)], Checks())
    assert found.changed and found.cuts == pytest.approx([122, 244], abs=3)


@pytest.mark.parametrize("days", [range(160, 200), range(335, 365)])
def test_a_large_shift_of_a_few_weeks_is_noticed(days):
    assert assess([shifted(0) + 10 * np.isin(np.arange(365), days)], Checks())[0].changed


def test_many_steady_series_rarely_raise_any_alarm():
    rng = np.random.default_rng(2)
    jobs = [assess([ar1(rng, 365, 0.6) for _ in range(30)], Checks()) for _ in range(100)]
    assert np.mean([any(one.changed for one in job) for job in jobs]) <= 0.1
    assert holm([0.03, 0.01, 0.6, 0.011]) == pytest.approx([0.06, 0.04, 0.6, 0.04])


def test_the_long_run_variance_of_ar1_noise():
    assert noise_of(ar1(np.random.default_rng(3), 50_000, 0.6)).long_run == pytest.approx(1.6 / 0.4, rel=0.1)


@given(st.lists(st.integers(0, 9), min_size=20, max_size=22))
def test_partitions_equal_an_exhaustive_search(numbers):
    values = np.array(numbers, float)

    def squares(cuts):
        return sum(len(part) * part.var() for part in np.split(values, cuts))

    for count, (least, cuts) in enumerate(partitions(values)[:3]):
        allowed = [
            c for c in combinations(range(len(values)), count) if min(np.diff([0, *c, len(values)])) >= 3
        ]
        assert tuple(cuts) in allowed and least == pytest.approx(squares(cuts), abs=1e-9)
        assert least == pytest.approx(min(map(squares, allowed)), abs=1e-9)


@pytest.mark.parametrize("period", [4, 7])
def test_the_seasonal_part_equals_that_of_statsmodels(period):
    seasonal = pytest.importorskip("statsmodels.tsa.seasonal", reason="needs the extra `timeseries`")
    values = shifted(3, 60)
    np.testing.assert_allclose(
        seasonal_part(values, period), seasonal.seasonal_decompose(values, period=period).seasonal
    )


def test_a_period_hides_a_shift_until_it_is_taken_out_despite_gaps(tmp_path):
    values = [
        "" if day % 11 == 5 else value + 30 * (day % 7 == 0) for day, value in enumerate(shifted(1, 200, 0.0))
    ]
    assert not analysed(tmp_path, values)["changed"]
    found = analysed(tmp_path, values, "--period", 7)
    assert (
        found["changed"] and abs(date.fromisoformat(found["new_from"][0][:10]) - date(2020, 4, 10)).days < 10
    )


@pytest.mark.parametrize("detector", ["cusum", "page-hinkley", "adwin", "ddm", "eddm", "ecdd"])
@pytest.mark.parametrize(
    "flags", [[], ["--smooth", 0.3], ["--embed"], ["--normalise", "reservoir"], ["--normalise", "window"]]
)
def test_each_detector_notices_errors_that_run_away(tmp_path, detector, flags):
    pytest.importorskip("river", reason="needs the extra `timeseries`")
    growth = np.exp(np.maximum(np.arange(500) - 300, 0) / 20)
    values = (shifted(0, 500, 0.0) + 2 * (np.arange(500) >= 300)) * growth
    alarms = analysed(tmp_path, values, "--independent", "--detector", detector, *flags)["detector"]["alarms"]
    assert any(day > 300 for day in alarms) and sum(day <= 300 for day in alarms) <= 1


def test_cusum_follows_the_printed_recursion():
    pytest.importorskip("river", reason="needs the extra `timeseries`")
    values, g = shifted(2, 300, 0.0), 0.0
    series = drift.normalised(values, "running")
    for number, value in enumerate(series, 1):
        if (g := max(0, g + value - series[:number].mean() - 0.25)) > 14:
            break
    assert drift.alarms(values, "cusum", drift.Preparation())[0] == number > 150


def test_normalising_and_embedding_use_only_the_past():
    values = shifted(1, 400)
    assert drift.normalised(values, "running")[99] == pytest.approx(stats.zscore(values[:100])[-1])
    assert drift.normalised(values, "window")[299] == pytest.approx(stats.zscore(values[100:300])[-1])
    points = np.column_stack([np.append(values[0], values[:99]), values[:100]])
    offset = points[-1] - points.mean(axis=0)
    assert drift.phase_distances(values)[99] ** 2 == pytest.approx(
        offset @ np.linalg.solve(np.cov(points.T, bias=True), offset)
    )
    assert drift.smoothed(np.array([4.0, 8.0]), 0.25).tolist() == [1, 2.75]


@pytest.mark.parametrize("segmenter", ["cbs", "bayes", "rs"])
def test_each_segmenter_finds_a_raised_middle_in_any_unit(tmp_path, segmenter):
    values = 20 + shifted(0, 450, 0.3) + 4 * (np.arange(450) // 150 == 1)
    cuts = analysed(tmp_path, values, "--segments", segmenter, "--box-cox", 0.5)["segments"]["breakpoints"]
    assert cuts == pytest.approx([150, 300], abs=5)
    assert segment(values * 1000 - 7, segmenter, 30, False) == segment(values, segmenter, 30, False)
    assert segment(shifted(0), segmenter, 30, False) == []


def test_the_bayes_factor_against_the_printed_formula():
    x, n, r = stats.zscore(shifted(2, 30)), 30, 12

    def sums(regressor, response):
        return len(regressor) * regressor.var(), len(response) * response.var() * (
            1 - np.corrcoef(regressor, response)[0, 1] ** 2
        )

    (r1, s1), (r2, s2), (r0, s0) = sums(x[: r - 1], x[1:r]), sums(x[r + 1 :], x[r:-1]), sums(x[:-2], x[1:-1])
    factor = math.sqrt(1.5 * (n - 2) / (r - 1) / (n - r - 1)) / (4 * math.pi) * r0 / math.sqrt(r1 * r2)
    factor *= math.gamma((r - 3) / 2) * math.gamma((n - r - 3) / 2) / math.gamma((n - 4) / 2)
    factor *= s0 ** ((n - 6) / 2) / s1 ** ((r - 3) / 2) / s2 ** ((n - r - 3) / 2)
    assert _log_bayes_factors(x, np.array([r]))[0] == pytest.approx(math.log(factor))


def test_box_cox_against_scipy(tmp_path):
    values = np.array([0.0, 1.5, 9.0])
    for power in (0, 0.5, 2):
        np.testing.assert_allclose(box_cox(values, power, 0.2), stats.boxcox(values + 0.2, power))
    assert "positive" in refused(
        tmp_path,
        "stability",
        "--series",
        series_file(tmp_path, shifted(0)),
        "--segments",
        "cbs",
        "--box-cox",
        0,
        0,
    )


@given(st.sets(st.integers(1, 199)), st.integers(4, 120))
def test_the_least_length_is_restored(cuts, shortest):
    kept = with_shortest(sorted(cuts), shifted(2, 200)[None], shortest)
    assert all(stop - start >= shortest for start, stop in pairwise([0, *kept, 200]))


def test_a_short_segment_grows_into_the_neighbour_that_is_more_like_it():
    values = np.repeat([0.0, 9, 10], [50, 8, 50])[None]
    assert (with_shortest([50, 58], values, 10), with_shortest([50, 58], values, 20)) == ([50, 60], [50])


@pytest.mark.parametrize(
    ("values", "status"), [([5] * 100, "constant"), ([1, 2, 3], "too_short"), (["", ""], "too_short")]
)
def test_constant_and_short_series_get_a_clear_answer(tmp_path, values, status):
    found = analysed(
        tmp_path, values, "--segments", "rs", "--detector", "ecdd", "--history", 10, "--period", 2
    )
    assert (found["status"], found["changed"], found["breakpoints"]) == (status, False, [])
    assert re.search("Constant|Too short", run(tmp_path, "stability", "--series", "series.csv").out)


def test_a_job_whose_model_changed(tmp_path):
    errors = np.repeat(shifted(4, 200), 2)
    forecasts = {"Oberau": {at(12 * n): [30, 30, 30 - error] for n, error in enumerate(errors)}}
    measurements = {
        "Oberau": {at(12 * n + k): 30 + k * (-1) ** (n // 2) / 99 for n in range(400) for k in (1, 3)}
    }
    run(make_job(tmp_path, forecasts, measurements, leads=leads(1, 3), events=(event(0, 5000),)), "--report")
    out, day = run(tmp_path, "stability", "--segments", "cbs").out, at(2400)
    assert re.search(r"1 h, error \(AbsAbw\): No change found", out) and f"--since {day:%Y-%m-%d}" in out
    assert f"3 h, error (AbsAbw): The mean has changed: on {day:%d.%m.%Y} from" in out
    assert f"over all leads: {day:%d.%m.%Y}\n" in out
    assert json.loads(run(tmp_path, "stability", "--json").out)["changed"]
    assert "has changed over time" in (tmp_path / "output/report/index.html").read_text(encoding="utf-8")
    run(tmp_path, "report", "--since", f"{day:%Y-%m-%d}")
    assert "has changed over time" not in (tmp_path / "output/report/index.html").read_text(encoding="utf-8")


def test_without_the_extra_only_what_needs_it_is_refused(tmp_path, monkeypatch):
    for module in ("river", "statsmodels"):
        monkeypatch.setitem(sys.modules, module, None)
    assert analysed(tmp_path, shifted(2), "--period", 7, "--segments", "bayes")["changed"]
    assert ".[timeseries]" in refused(tmp_path, "stability", "--series", "series.csv", "--detector", "adwin")
    assert ".[timeseries]" in refused(make_job(tmp_path), "events", "--method", "stl")
