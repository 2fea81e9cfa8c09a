"""The comparison of two models."""

import csv
import shutil
from itertools import takewhile

import numpy as np
import pytest
from scipy import stats
from scipy.fft import dct

from benchmarks.series import ar1
from benchmarks.uncertainty import called_different, interval_coverage
from profound.methods.scores.losses import error_losses, estimate
from profound.methods.scores.resampling import block_length, diebold_mariano, memory_of
from tests import texts
from tests.jobs import at, event, formats, leads, make_job, refused, run, synthetic, text_of


@pytest.mark.parametrize(("n", "correlation"), [(365, 0.6), (1500, 0.9)])
def test_equal_models_are_rarely_called_different_and_a_better_one_is_found(n, correlation):
    assert np.max(list(called_different(n, correlation, 1.0, 400).values())) <= 0.08
    assert np.min(list(called_different(n, correlation, 0.5, 40).values())) >= 0.95


def test_the_block_length_follows_the_autocorrelation():
    rng = np.random.default_rng(1)
    memories = [memory_of(ar1(rng, 20_000, correlation)) for correlation in (0, 0.5, 0.9)]
    assert memories == pytest.approx([1, 3, 19], rel=0.2)  # (1 + ρ) / (1 - ρ)
    assert [block_length(1000, memory) for memory in (1, 19, 500)] == [4, 76, 250]


def test_diebold_mariano_against_scipys_cosine_transform():
    series = ar1(np.random.default_rng(2), 1000, 0.5) + 0.1
    variance = np.square(dct(series, norm="ortho")[1:26]).mean()  # 1000 / (4 x 10) waves
    assert diebold_mariano(series, 10) == pytest.approx(
        2 * stats.t.sf(abs(series.mean()) / (variance / 1000) ** 0.5, 25)
    )


def test_the_interval_of_the_mae_holds_its_true_value():
    rng = np.random.default_rng(3)
    found = [
        estimate(error_losses(errors)["MAE"], errors) for errors in (ar1(rng, 600, 0.8) for _ in range(200))
    ]
    assert 0.91 <= np.mean([one.low <= (2 / np.pi) ** 0.5 <= one.high for one in found]) <= 0.99


def test_intervals_of_skewed_autocorrelated_errors_stay_positive_and_mostly_hold():
    found = interval_coverage(365, 0.8, 0.5, 150)
    assert found["MAE"][0] >= 0.88 and found["RMSE"][0] >= 0.85
    assert min(low for _, low in interval_coverage(60, 0.95, 1.0, 50).values()) > 0


def test_one_flood_leaves_the_interval_above_zero():
    errors = 1 + 200 * np.exp(-np.square((np.arange(80) - 40) / 8))
    for losses in error_losses(errors).values():
        found = estimate(losses, errors)
        assert 0 < found.low < found.value < found.high


@pytest.fixture
def jobs(tmp_path):
    """B has half of A's error, lacks the first ten forecasts and one lead, and is stated in l/s."""
    forecasts, measurements = synthetic(hours=600, holes=0)
    flow = measurements["Oberau"]
    halved = {
        i: [500 * (v + flow[i + texts.HOUR * k]) for k, v in enumerate(vs, 1)]
        for i, vs in forecasts["Oberau"].items()
        if i >= at(30)
    }
    litres = {"Oberau": halved}, {"Oberau": {time: 1000 * value for time, value in flow.items()}}
    run(make_job(tmp_path / "a", forecasts, measurements, events=(event(0, 700),)))
    run(
        make_job(
            tmp_path / "b",
            *(texts.lila(side, unit="l/s") for side in litres),
            events=(event(0, 700),),
            leads=leads(3, 6),
        )
    )
    return np.array([flow[i + 6 * texts.HOUR] - forecasts["Oberau"][i][5] for i in halved])


def table(folder):
    return list(csv.DictReader(text_of(folder / "comparison.csv").splitlines(), delimiter=";"))


def test_two_jobs_on_their_common_pairs(tmp_path, jobs):
    assert "RMSE" in run(tmp_path, "compare", "a", "b").out
    first = table(tmp_path)
    rows = {row["Mass"]: row for row in first if row["VHS-Tiefe"] == "6"}
    for score, value in (("MAE", np.abs(jobs).mean()), ("RMSE", np.sqrt(np.square(jobs).mean()))):
        found = [float(rows[score][key]) for key in ("N", "A", "B", "Differenz")]
        assert (
            found == pytest.approx([190, value, value / 2, -value / 2], abs=1e-4)
            and rows[score]["Besser"] == "B"
        )
    assert float(rows["TS"]["Differenz"]) > 0 and {row["VHS-Tiefe"] for row in first} == {"3", "6"}
    run(tmp_path, "compare", "a", "b", "--out", "again")
    assert table(tmp_path / "again") == first and (tmp_path / "again/comparison.html").is_file()


def test_a_job_against_itself_and_without_a_store(tmp_path, jobs):
    run(tmp_path, "compare", "a", "a", "--since", f"{at(300):%Y-%m-%dT%H:%M}")
    assert {(row["N"], row["Differenz"], row["Besser"]) for row in table(tmp_path)} == {("100", "0.0000", "")}
    shutil.rmtree(tmp_path / "b/output/profound-store")
    assert "CSV files alone hold no pairs" in refused(tmp_path, "compare", "a", "b")


def ensemble_job(folder, offsets, unit="m3/s", scale=1):
    """Each member is the measurement plus its offset."""
    flow = {at(hour): 20 + hour % 7 for hour in range(60)}
    lines = [
        f"Oberau,{time - texts.HOUR},{time},{member},{(value + offset) * scale},{unit}"
        for time, value in flow.items()
        for member, offset in enumerate(offsets)
    ]
    forecasts = "\n".join(["station,issue_time,valid_time,member,value,unit", *lines])
    measured = texts.lila({"Oberau": {time: value * scale for time, value in flow.items()}}, unit=unit)
    make_job(folder, forecasts, measured, leads=leads(1), **formats("CSV", "LILA"))
    run(folder, *(["--ensemble", "median"] if len(offsets) > 1 else []))


def test_ensembles_are_compared_by_crps_also_with_a_single_value(tmp_path):
    ensemble_job(tmp_path / "wide", (-4, 4))  # 4 - 16 / 8
    ensemble_job(tmp_path / "narrow", (-1, 1), "l/s", 1000)  # 1 - 4 / 8
    ensemble_job(tmp_path / "single", (1,))
    for first, second, expected in (
        ("wide", "narrow", [("2.0000", "0.5000", "B")]),
        ("single", "wide", [("1.0000", "2.0000", "A")]),
        ("single", "single", []),
    ):
        run(tmp_path, "compare", first, second)
        assert [(r["A"], r["B"], r["Besser"]) for r in table(tmp_path) if r["Mass"] == "CRPS"] == expected
        assert (b"<p>The CRPS judges" in (tmp_path / "comparison.html").read_bytes()) == bool(expected)


@pytest.mark.parametrize("n", [4, 5, 17, 200, 1001])
@pytest.mark.parametrize("correlation", [0, 0.8, 0.999])
def test_the_memory_is_geyers_sum_however_late_the_first_negative_pair(n, correlation):
    series = ar1(np.random.default_rng(n), n, correlation)
    centred = series - series.mean()
    r = [centred[lag:] @ centred[: n - lag] / (centred @ centred) for lag in range(n)]
    positive = takewhile(lambda pair: pair > 0, (r[k] + r[k + 1] for k in range(0, n - 1, 2)))
    first = min(r[1] + 3 / n, 0.999)
    assert memory_of(series) == pytest.approx(max(1, 2 * sum(positive) - 1, (1 + first) / (1 - first)))


def test_the_memory_of_a_slow_wave_reaches_past_the_first_eighth():
    # A square wave with noise: the correlation is a falling line, positive up to a third of the series.
    series = np.repeat([1.0, -1.0], 600) + np.random.default_rng(1).normal(0, 0.5, 1200)
    assert memory_of(series) == pytest.approx(400 * 1 / (1 + 0.25), rel=0.05)
