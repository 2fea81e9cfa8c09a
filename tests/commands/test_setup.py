"""Hydrographs, and the commands check, init, convert and diff."""

import re
import shutil
from itertools import dropwhile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound.job.control.load import plan_of, read_document
from profound.job.plan import ALL_TIME, MEASURES, Gauge
from tests import texts
from tests.jobs import (
    at,
    cli,
    control,
    event,
    leads,
    make_job,
    read,
    refused,
    results,
    rows,
    run,
    synthetic,
    text_of,
    write,
)
from tests.texts import LEVEL_WRITERS

ENDINGS = {
    "lila": "LILA",
    "gmd": "GMD",
    "csv": "CSV",
    "wsv": "WSV",
    "zrxp": "ZRXP",
    "xml": "PI-XML",
    "csv.gz": "CSV",
}


def test_hydrographs_in_three_formats(tmp_path):
    forecasts = {"Oberau": {at(0): [10, 25], at(2): [40, 35]}}
    measurements = {"Oberau": {at(0): 9, at(1): 12.5, at(2): 20}}
    asked = {
        "hydrograph_formats": ("LILA", "GMD", "HMZ"),
        "hydrograph_errors": True,
        "hydrograph_cases": True,
    }
    run(
        make_job(
            tmp_path,
            forecasts,
            measurements,
            leads=leads(1, 2),
            events=(event(0, 3),),
            hydrograph_folder="gl",
            **asked,
        )
    )
    expected = {
        "Messung": [9, 12.5, 20, None],
        "VHS 1h": [None, 10, None, 40],
        "VHS 2h": [None, None, 25, None],
        "AbsAbw 1h": [None, 2.5, None, None],
        "AbsAbw 2h": [None, None, -5, None],
        "Fall 1h": [None, 1, None, 9],  # rising in range 1; falling in range 3
        "Fall 2h": [None, None, 2, None],
    }
    stem = tmp_path / "gl/Oberau_2024032800-2024032803"
    lila = read(stem.with_suffix(".lila"), "LILA")
    assert [series for _, _, series in lila] == [
        list(dropwhile(lambda row: row[1] is None, zip(map(at, range(4)), v, strict=True)))
        for v in expected.values()
    ]
    assert [label.origin for label, _, _ in lila] == ["mes"] + ["vhs"] * 6
    assert ["Kommentar", *expected] in rows(stem.with_suffix(".lila"))
    head, *table = rows(stem.with_suffix(".hmz"))
    assert head == ["Datum", *expected] and table[2] == [
        "28.03.2024 02:00",
        "20",
        "-9999",
        "25",
        "-9999",
        "-5",
        "-9999",
        "2",
    ]
    gmd = {
        label.name: [value for _, value in series]
        for label, _, series in read(stem.with_suffix(".gmd"), "GMD")
    }
    assert list(gmd) == list(expected)[:5] and all(gmd[name] == expected[name] for name in list(expected)[:4])


def test_a_hydrograph_past_the_limit_is_refused_at_once(tmp_path):
    assert "rows" in refused(make_job(tmp_path, events=(ALL_TIME,), hydrograph_formats=("LILA",)))


def test_check_counts_and_writes_nothing(tmp_path):
    forecasts = {"Oberau": {at(h): [25] * 6 for h in (0, 3, 6, 15)}}
    measurements = {"Oberau": {at(h): 10 + h for h in range(22) if h not in (3, 4, 9)}}
    before = sorted(make_job(tmp_path, forecasts, measurements).rglob("*"))
    ran = run(tmp_path, "check")
    # Of 4 x 3 pairs, those valid at 3, 4, 9 and 9 have no measurement.
    assert re.search(r"Oberau +28.03.2024 00:00 - 28.03.2024 21:00 +2 .* 4 +1 +12 +8", ran.out)
    assert ran.err == "" and sorted(tmp_path.rglob("*")) == before


def test_check_warns_of_likely_mistakes(tmp_path):
    forecasts, measurements = synthetic(holes=0)
    scaled = {"Oberau": {issue: [100 * v for v in values] for issue, values in forecasts["Oberau"].items()}}
    make_job(tmp_path, scaled, measurements, leads=leads(1, 48), gauges=(Gauge("Oberau", (20.0, 900.0)),))
    warnings = run(tmp_path, "check").err
    assert "factor of about 100." in warnings and "lead 48 h" in warnings and "threshold 900" in warnings
    assert "do not overlap" in refused(make_job(tmp_path, forecasts, {"Oberau": {at(-99): 25}}), "check")


@pytest.mark.parametrize(
    ("first", "second"), [*((kind, kind) for kind in LEVEL_WRITERS), ("wsv", "gmd"), ("gmd", "lila")]
)
def test_init_fits_the_data_and_the_job_runs_unedited(tmp_path, first, second):
    names = ("Köln", "MAIN") if first != "wsv" else ("KOLN", "MAIN")
    forecasts, measurements = synthetic(names=names, holes=0)
    write(tmp_path / "in/f.txt", LEVEL_WRITERS[first][1](forecasts))
    write(tmp_path / "in/o.txt", LEVEL_WRITERS[second][1](measurements))
    run(tmp_path, "init", "--forecasts", "in/f.txt", "--observations", "in/o.txt")
    plan = plan_of(read_document(tmp_path / "profound.str"))
    assert tuple(gauge.name for gauge in plan.gauges) == names and plan.events == (event(1, 125),)
    assert (plan.step_hours, plan.leads, plan.quantity) == (
        1,
        leads(1, 2, 3, 6, 8),
        "Q" if "csv" in first else "W",
    )
    values = sorted(measurements["MAIN"].values())
    assert plan.gauges[1].thresholds[0] == values[len(values) // 2] and "PROPOSAL" in text_of(
        tmp_path / "profound.str"
    )
    assert re.search(r"MAIN +8 +40 ", run(tmp_path).out)


def test_init_without_data_and_never_over_an_existing_file(tmp_path):
    run(tmp_path / "new", "init", language="fr")
    assert plan_of(read_document(tmp_path / "new/profound.str")).language == "fr"
    assert "--force" in refused(tmp_path / "new", "init")


def present(found):
    return {
        (label.name, time, value) for label, _, series in found for time, value in series if value is not None
    }


@pytest.mark.parametrize("ending", ENDINGS)
@settings(max_examples=6)
@given(seed=st.integers(0, 10**6), decimals=st.integers(0, 6), side=st.integers(0, 1))
def test_what_we_write_we_read_back(tmp_path_factory, ending, seed, decimals, side):
    folder, names = (
        tmp_path_factory.mktemp("convert"),
        ("ABCD", "EFGH") if ending == "wsv" else ("=1+1", "Děčín & <b>"),
    )
    source = write(
        folder / "in.txt", texts.lila(synthetic(seed, names, hours=27, decimals=decimals)[side], "W", "cm")
    )
    run(folder, "convert", "in.txt", f"out.{ending}")
    run(folder, "convert", f"out.{ending}", "back.lila")
    original, back = read(source, "LILA"), read(folder / "back.lila", "LILA")
    assert present(read(folder / f"out.{ending}", ENDINGS[ending])) == present(back) == present(original)
    assert [(x.origin, x.quantity, series[0][0]) for x, _, series in back] == [
        (x.origin, "W", s[0][0]) for x, _, s in original
    ]


def test_convert_keeps_zones_and_refuses_to_mix_or_overwrite(tmp_path):
    forecasts, measurements = (texts.lila(side, zone="UTC+1") for side in synthetic(hours=6))
    write(tmp_path / "both.lila", forecasts + measurements)
    assert (
        "--only" in refused(tmp_path, "convert", "both.lila", "out.csv")
        and not (tmp_path / "out.csv").exists()
    )
    assert "inputs" in refused(tmp_path, "convert", "both.lila", "both.lila")
    assert "--to" in refused(tmp_path, "convert", "both.lila", "out.dat")
    for name in ("out.csv", "out.xml", "out.zrxp"):
        run(tmp_path, "convert", "both.lila", name, "--only", "measurements")
        ((label, _, series),) = read(tmp_path / name, ENDINGS[name[4:]])
        assert (label.zone, label.unit, series[0][0]) == (3600, "m3/s", at(0))
    assert "time zone" in run(tmp_path, "convert", "both.lila", "out.gmd").err


@pytest.fixture
def twins(tmp_path):
    run(make_job(tmp_path / "ours", measures=MEASURES, categorical=True))
    shutil.copytree(tmp_path / "ours", tmp_path / "theirs")
    return tmp_path / "ours", tmp_path / "theirs"


def test_diff_accepts_padding_and_print_precision(twins):
    ours, theirs = twins
    for file in theirs.rglob("*.csv"):
        text = re.sub(r"(?<=;)(-?\d+)\.(\d*?)0*(?=;)", lambda m: f"{m[1]},{m[2]}".rstrip(","), text_of(file))
        write(file, text.replace(";", ";   ").replace("\n", ";;\r\n").encode("cp1252"))
    count = len(results(ours))
    assert f"{count} of {count} files agree" in run(ours, "diff", theirs).out


def test_diff_shows_the_first_and_largest_difference_and_a_reading(twins):
    ours, theirs = twins
    file = theirs / "output/Oberau_Mittel_Lag.csv"
    lines = text_of(file).split("\n")
    row = next(n for n, line in enumerate(lines) if line.startswith("0;"))
    first, second, third = map(float, lines[row].split(";")[1:4])
    lines[row] = f"0;{first + 0.001:.3f};{second + 0.002:.3f};{third + 5:.3f};"
    write(file, "\n".join(lines))
    ran = cli(ours, "diff", theirs)
    assert ran.status == 2 and "Oberau_Mittel_Lag.csv (cells: 2)" in ran.out and "under: Lag" in ran.out
    assert f"first difference: line {row + 1}, column 3" in ran.out and "largest difference (5): " in ran.out


def test_diff_fails_on_a_file_that_we_lack_and_on_an_empty_folder(twins, tmp_path):
    ours, theirs = twins
    run(control(theirs, leads=leads(2)))
    assert "MISSING:  Oberau_Rang_AbsAbw_002h.csv" in cli(ours, "diff", theirs).out
    assert "no result files" in refused(ours, "diff", ours)
