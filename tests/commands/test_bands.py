"""Uncertainty bands."""

import csv
import math
import random
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound import load_plan
from profound.archive.loader import load_gauges
from profound.job.plan import Gauge, Lead
from profound.messages.notes import collected
from profound.methods.stability.series import error_series
from profound.report.gauge import facts_of
from tests import texts
from tests.jobs import at, event, formats, leads, make_job, read, refused, run, synthetic, text_of, write
from tests.texts import HOUR

NAMES = ["P05", "P10", "P20", "P30", "P40", "P50", "P60", "P70", "P80", "P90", "P95"]
PROBABILITIES = [int(name[1:]) / 100 for name in NAMES]


def bands(job, forecasts, *flags):
    write(job / "new.txt", texts.lila(forecasts))
    return list(csv.DictReader(run(job, "bands", "new.txt", *flags).out.splitlines(), delimiter=";"))


def percentiles(row):
    return [float(row[name]) for name in NAMES]


def ramp(folder, **plan):
    """100 forecasts of 10. Their errors are 0.01 ... 1 at lead 2, and three times that at lead 4."""
    forecasts = {at(10 * n): [10] * 4 for n in range(100)}
    measurements = {
        at(10 * n + lead): 10 + size * (n + 1) / 100
        for n in range(100)
        for lead, size in ((0, 0), (2, 1), (4, 3))
    }
    run(
        make_job(
            folder,
            {"Oberau": forecasts},
            {"Oberau": measurements},
            **{"leads": leads(2, 4), "events": (event(0, 2000),)} | plan,
        )
    )
    return folder


def ramp_errors(size):
    """Rank m has the plotting position (m - 0.375) / 100.25, and the error m / 100."""
    return [size * (p * 100.25 + 0.375) / 100 for p in PROBABILITIES]


def test_bands_are_interpolated_between_leads_and_held_outside(tmp_path):
    rows = bands(ramp(tmp_path), {"Oberau": {at(5000): [15] * 6}})
    assert ";".join(rows[0]) == "Pegel;VZP;Datum;VHS-Tiefe;Fall;Wert;" + ";".join(NAMES) + ";N;Basis"
    for row, size in zip(rows, (1, 1, 2, 3, 3, 3), strict=True):
        assert percentiles(row) == pytest.approx([15 + error for error in ramp_errors(size)], abs=6e-4)
    assert [rows[2][key] for key in ("Datum", "VHS-Tiefe", "Fall", "N", "Basis")] == [
        f"{at(5003):%d.%m.%Y %H:%M}",
        "3",
        "1",
        "100",
        "Fall 1",
    ]


@pytest.mark.parametrize("measure", ["ProAbw", "Quot", "LnQuot"])
def test_a_relative_error_scales_with_the_forecast(tmp_path, measure):
    row = bands(ramp(tmp_path, measures=("AbsAbw", measure)), {"Oberau": {at(5000): [20, 20]}})[1]
    assert percentiles(row) == pytest.approx([20 + 2 * error for error in ramp_errors(1)], abs=6e-4)


def test_normal_method_and_fall_back_to_case_0(tmp_path):
    row = bands(ramp(tmp_path), {"Oberau": {at(5000): [50, 50]}}, "--method", "normal")[1]
    # Trimming leaves 0.06 ... 0.95: mean 0.505, and the deviation of 90 steps of 0.01.
    assert float(row["P95"]) == pytest.approx(50.505 + 1.64485 * math.sqrt(90 * 91 / 12) / 100, abs=6e-4)
    assert (row["Fall"], row["Basis"]) == ("3", "Fall 0")
    assert "five leads" in refused(tmp_path, "bands", "new.txt", "--method", "polynomial")


def test_tolerable_windows_do_not_narrow_the_bands(tmp_path):
    new = {"Oberau": {at(5000): [15] * 4}}
    shifted = ramp(tmp_path / "a", windows=True, leads=(Lead(2.0, 2.0), Lead(4.0, 4.0)))
    assert bands(shifted, new) == bands(ramp(tmp_path / "b"), new)
    shutil.rmtree(shifted / "output/profound-store")
    assert "tolerable window" in refused(shifted, "bands", "new.txt")


def test_with_rank_files_alone_and_with_nothing(tmp_path):
    new = {"Oberau": {at(5000): [15] * 4}}
    stored = bands(ramp(tmp_path), new)
    shutil.rmtree(tmp_path / "output/profound-store")
    assert bands(tmp_path, new) == stored
    shutil.rmtree(tmp_path / "output")
    assert 'Run "profound" first' in refused(tmp_path, "bands", "new.txt")


def test_since_uses_only_later_errors(tmp_path):
    row = bands(ramp(tmp_path), {"Oberau": {at(5000): [15, 15]}}, "--since", f"{at(500):%d.%m.%Y %H:%M}")[1]
    assert (row["N"], row["P50"]) == ("50", "15.755")


def test_blfu_takes_the_measurement_at_the_issue_time(tmp_path):
    job, new = ramp(tmp_path, case_method="blfu"), {"Oberau": {at(990): [35], at(5000): [35]}}
    assert [row["Fall"] for row in bands(job, new)] == ["3", "0"]
    write(job / "now.csv", texts.csv_long({"Oberau": {at(5000): 40}}))
    assert [row["Fall"] for row in bands(job, new, "--observations", "now.csv")] == ["3", "2"]


def test_files_and_another_unit(tmp_path):
    write(ramp(tmp_path) / "new.txt", texts.zrxp({"Oberau": {at(5000): [15000, 15000]}}, unit="l/s"))
    for name in ("b.csv", "b.lila"):
        run(tmp_path, "bands", "new.txt", "--out", name)
    assert ";15.000;15.054;" in text_of(tmp_path / "b.csv")
    assert [series[-1] for _, _, series in read(tmp_path / "b.lila", "LILA")][:2] == [
        (at(5002), 15),
        (at(5002), 15.054),
    ]


@pytest.fixture(scope="module")
def noisy(tmp_path_factory):
    job = make_job(
        tmp_path_factory.mktemp("job"),
        *synthetic(hours=400, every=1),
        leads=leads(1, 2, 3, 5, 8),
        events=(event(0, 500),),
    )
    run(job)
    return job


@settings(max_examples=25)
@given(
    values=st.lists(st.floats(0.01, 100), min_size=2, max_size=12),
    measure=st.sampled_from(["ProAbw", "LnQuot", "Quot", "AbsAbw"]),
    method=st.sampled_from(["empirical", "normal", "polynomial"]),
)
def test_percentiles_never_cross_and_discharge_is_never_negative(noisy, values, measure, method):
    rows = bands(noisy, {"Oberau": {at(0): values}}, "--measure", measure, "--method", method)
    assert len(rows) == len(values)
    assert all(percentiles(row) == sorted(percentiles(row)) and percentiles(row)[0] >= 0 for row in rows)


def test_the_band_holds_90_percent_of_unseen_measurements(tmp_path):
    rng = random.Random(1)
    flow = {at(h): 25 + 12 * math.sin(h / 30) for h in range(8010)}
    forecasts = [
        (at(h), [flow[at(h + k)] * rng.lognormvariate(0, 0.04 * k**0.5) for k in range(1, 7)])
        for h in range(8000)
    ]
    gauges = (Gauge("Oberau", (25.0,)),)
    run(
        make_job(
            tmp_path,
            {"Oberau": dict(forecasts[:5000])},
            {"Oberau": flow},
            events=(event(0, 5000),),
            gauges=gauges,
        )
    )
    rows = bands(tmp_path, {"Oberau": dict(forecasts[5000:])})
    measured = [flow[issue + k * HOUR] for issue, _ in forecasts[5000:] for k in range(1, 7)]
    inside = [
        float(row["P05"]) <= value <= float(row["P95"]) for row, value in zip(rows, measured, strict=True)
    ]
    assert 0.88 <= sum(inside) / len(inside) <= 0.92


def levels(folder, level):
    """100 forecasts of one level, with errors of -2.45, -2.40 ... 2.5."""
    forecasts = {at(10 * n): [level] for n in range(100)}
    measurements = {at(10 * n + 1): round(level + (n - 49) / 20, 2) for n in range(100)}
    plan = {"leads": leads(1), "events": (event(0, 2000),), "quantity": "W", "measures": ("AbsAbw", "ProAbw")}
    forecasts, measurements = (
        "\n".join([head, *lines])
        for head, lines in (
            ("Pegel;VZP;VHS-Tiefe;Wert", (f"Oberau;{t:%d.%m.%Y %H:%M};1;{level}" for t in forecasts)),
            ("Pegel;Datum;Wert", (f"Oberau;{t:%d.%m.%Y %H:%M};{v}" for t, v in measurements.items())),
        )
    )
    run(make_job(folder, forecasts, measurements, **plan, **formats("CSV", "CSV")))
    return folder


@pytest.mark.parametrize(
    ("stored", "new", "flags", "is_absolute"),
    [
        (10, 0.5, (), True),
        (3, 50, (), True),
        (-20, -30, (), True),
        (200, 20, (), True),
        (200, 300, (), False),
        (10, 0.5, ("--measure", "ProAbw"), False),
    ],
)
def test_levels_near_gauge_zero_get_absolute_bands(tmp_path, stored, new, flags, is_absolute):
    write(tmp_path / "new.txt", f"Pegel;VZP;VHS-Tiefe;Wert\nOberau;{at(5000):%d.%m.%Y %H:%M};1;{new}")
    ran = run(levels(tmp_path, stored), "bands", "new.txt", *flags)
    (row,) = csv.DictReader(ran.out.splitlines(), delimiter=";")
    errors = [(p * 100.25 + 0.375 - 50) / 20 for p in PROBABILITIES]
    scale = 1 if is_absolute else new / stored
    assert percentiles(row) == pytest.approx([new + scale * error for error in errors], abs=6e-4)
    assert ("gauge zero" in ran.err) == is_absolute


@pytest.mark.parametrize(("level", "measure"), [(3, "AbsAbw"), (200, "ProAbw")])
def test_the_report_and_stability_share_the_default(tmp_path, level, measure):
    (view,) = load_gauges(load_plan(levels(tmp_path, level)))
    with collected() as notes:
        assert {series.measure for series in error_series(view)} == {measure}
    assert facts_of(view).band_measure == measure and len(notes) == (measure == "AbsAbw")
