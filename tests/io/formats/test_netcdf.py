"""NetCDF in and out. All files written here are synthetic."""

import sys
from datetime import datetime

import numpy as np
import pyarrow.parquet as pq
import pytest

from profound.io.formats.detection import detect_format
from profound.io.formats.float32 import shortest
from profound.io.formats.netcdf import reader as netcdf
from profound.io.ingest import spool
from profound.job.plan import Event, Gauge, Source
from profound.messages import UserError
from tests.commands.test_bands import ramp
from tests.jobs import at, control, leads, make_job, read, rows, run, statistics, write

nc, xr = pytest.importorskip("netCDF4"), pytest.importorskip("xarray")
HOURS = "hours since 2024-03-28"


def fews(
    file,
    values=((2.3, 4), (5, 6), (7, 8)),
    form="NETCDF3_CLASSIC",
    kind="f4",
    time=None,
    fill=-999,
    **attributes,
):
    with nc.Dataset(file, "w", format=form) as data:
        for name, size in (("time", None), ("analysis_time", 1), ("stations", 2), ("chars", 4)):
            data.createDimension(name, size)
        data.createVariable("station_id", "S1", ("stations", "chars"))[:] = [list("0123"), list("Aue ")]
        issue = data.createVariable("analysis_time", "f8", ("analysis_time",))
        issue.setncatts({"standard_name": "forecast_reference_time", "units": HOURS})
        issue[:] = 0
        data.createVariable("time", "f8", ("time",)).setncatts({"units": HOURS} | (time or {}))
        data["time"][:] = [1, 2, 3]
        data.createVariable("Q", kind, ("time", "stations"), fill_value=fill)[:] = values
        data["Q"].setncatts({"units": "m**3 s**-1", **attributes})
    return file


def reason(file, **options):
    with pytest.raises(UserError) as caught:
        read(file, "NETCDF", **options)
    return caught.value.messages[0].key.removeprefix("netcdf.")


def test_a_float32_is_the_decimal_that_numpy_prints():
    rng = np.random.default_rng(1)
    anything = rng.integers(0, 2**32, 50_000).astype(np.uint32).view(np.float32)
    usual = [
        10 ** rng.uniform(-5, 7, 100_000),
        np.outer(2.0 ** np.arange(-30, 30), [1 - 2**-24, 1, 1 + 2**-23]).ravel(),
        10.0 ** np.arange(-9, 9),
        rng.uniform(0, 2000, 10_000).round(2),
        [0, -2.3, 1e-42, np.inf],
    ]
    stored = np.concatenate([anything, np.concatenate(usual).astype(np.float32)])
    stored = stored[~np.isnan(stored)]
    np.testing.assert_array_equal(shortest(stored), [float(str(value)) for value in stored])
    np.testing.assert_array_equal(shortest(np.array([[2.3, np.nan]], ">f4")), [[2.3, np.nan]])


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA", "NETCDF4"])
@pytest.mark.parametrize("name", ["a.nc", "Würzburg.nc"])
def test_each_version_is_read_and_refused_when_cut(tmp_path, form, name):
    data = fews(tmp_path / "made.nc", form=form).read_bytes()
    file = write(tmp_path / name, data)
    assert detect_format(file, tmp_path) == "NETCDF"
    (label, issue, found), _ = read(file, "NETCDF")
    assert (label.code, label.unit, label.zone, issue) == ("0123", "m3/s", 0, at(0))
    assert found == [(at(1), 2.3), (at(2), 5), (at(3), 7)]
    for size in (len(data) - 1, len(data) // 2, 9):
        assert reason(write(tmp_path / f"{size}{name}", data[:size])) in ("cut_off", "damaged")


def test_a_large_file_with_an_umlaut_is_read(tmp_path):
    data = fews(tmp_path / "made.nc", form="NETCDF4").read_bytes()
    assert read(write(tmp_path / "ü.nc", data + bytes(2_000_000)), "NETCDF") == read(
        tmp_path / "made.nc", "NETCDF"
    )
    assert reason(write(tmp_path / "ö.nc", data[:20] + bytes(2_000_000))) == "damaged"


def test_packed_values_fill_values_and_an_offset_from_utc(tmp_path):
    packing = {"scale_factor": np.float32(0.1), "add_offset": np.float32(1.1), "missing_value": np.int16(77)}
    time = {"units": f"{HOURS} 00:00:00 +0100"}
    file = fews(tmp_path / "a.nc", [[12, -999], [77, -999], [-11, -999]], kind="i2", time=time, **packing)
    ((label, issue, found),) = read(file, "NETCDF")
    assert (label.zone, issue, found) == (3600, at(1), [(at(1), 2.3), (at(2), None), (at(3), 0)])


@pytest.mark.parametrize(
    ("marks", "last"),
    [
        ({}, 7),
        ({"missing_value": np.float32(7)}, None),
        ({"valid_max": np.float32(6)}, None),
        ({"valid_min": np.float32(7.5)}, None),
        ({"valid_range": np.float32([0, 6])}, None),
    ],
)
def test_other_marks_still_hold_beside_a_fill_value_of_nan(tmp_path, marks, last):
    first = 8 if "valid_min" in marks else 2.3
    file = fews(tmp_path / "a.nc", [[first, np.nan], [np.nan, np.nan], [7, np.nan]], fill=np.nan, **marks)
    ((_, _, found),) = read(file, "NETCDF")
    assert found == [(at(1), first), (at(2), None), (at(3), last)]


def test_slices_and_skipped_stations_change_no_value(tmp_path, monkeypatch):
    whole = read(file := fews(tmp_path / "a.nc"), "NETCDF")
    monkeypatch.setattr(netcdf, "_VALUES_PER_SLICE", 2)
    assert read(file, "NETCDF") == whole
    assert read(file, "NETCDF", is_wanted=lambda name, _: name == "Aue") == whole[1:]


@pytest.mark.parametrize("kinds", ["f4 f4", "f4 f8", "f8 f4"])
@pytest.mark.parametrize(("rows_per_flush", "in_memory"), [(1, 0), (1000, 0), (1, 10**6)])
def test_float32_reaches_the_archive_as_decimals_also_beside_float64(
    tmp_path, monkeypatch, kinds, rows_per_flush, in_memory
):
    monkeypatch.setattr(spool, "_ROWS_PER_FLUSH", rows_per_flush)
    monkeypatch.setattr(spool, "_IN_MEMORY_BYTES", in_memory)
    job = make_job(
        tmp_path, "", {"Aue": {at(1): 2.3}}, gauges=(Gauge("Aue"),), forecasts=Source("in", "NETCDF")
    )
    (job / "in").mkdir()
    for day, kind in enumerate(kinds.split()):
        since = f"hours since 2024-03-{28 + day}"
        file = fews(job / f"in/{day}.nc", ((1, 2.3), (1, -999), (1, 0.7)), kind=kind, time={"units": since})
        with nc.Dataset(file, "a") as data:
            data["analysis_time"].units = since
    run(job)
    (table,) = job.glob("output/profound-store/*/forecasts-*")
    assert pq.read_table(table)["value"].to_pylist() == [2.3, 0.7, 2.3, 0.7]


def test_refusals(tmp_path, monkeypatch):
    assert reason(fews(tmp_path / "a.nc", time={"calendar": "360_day"})) == "calendar"
    assert reason(fews(tmp_path / "b.nc", time={"units": "months since 2024-01-01"})) == "time_units"
    assert reason(fews(tmp_path / "c.nc", np.full((3, 2), 3e12))) == "too_large"
    for key, sizes in (("grid", {"time": 2, "lat": 3, "lon": 3}), ("limit", {"time": 2, "member": 10**9})):
        with nc.Dataset(tmp_path / f"{key}.nc", "w") as data:
            for name, size in sizes.items():
                data.createDimension(name, size)
            data.createVariable("time", "f8", ("time",)).units = HOURS
            data.createVariable("Q", "f4", tuple(sizes), zlib=True)
        assert reason(tmp_path / f"{key}.nc") == key
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    assert "extra" in reason(tmp_path / "a.nc")


def test_a_converted_job_gives_the_same_statistics_and_xarray_opens_it(tmp_path):
    job = make_job(tmp_path / "Müritz")
    run(job)
    for name in ("vhs", "mes"):
        run(job, "convert", job / f"{name}.txt", tmp_path / "ö" / f"{name}.nc")
    sources = [Source(str(tmp_path / "ö" / f"{name}.nc"), "NETCDF") for name in ("vhs", "mes")]
    run(control(tmp_path / "twin", forecasts=sources[0], measurements=sources[1]))
    assert statistics(tmp_path / "twin") == statistics(job) != {}
    _, issue, found = read(job / "vhs.txt", "LILA")[1]
    time, value = next(row for row in found if row[1])
    with xr.open_dataset(
        write(tmp_path / "a.nc", (tmp_path / "ö/vhs.nc").read_bytes()), decode_timedelta=True
    ) as data:
        own = data["forecast_Q"].sel(forecast_reference_time=issue or found[0][0])
        assert own.sel(forecast_period=np.timedelta64(time - (issue or found[0][0]))) == value


@pytest.mark.parametrize("source", ["--replay", "vhs.txt"])
def test_bands_hold_the_numbers_of_the_csv_file(tmp_path, source):
    run(job := make_job(tmp_path))
    for name in ("b.csv", "b.nc"):
        run(job, "bands", job / source if "." in source else source, "--exceedance", "--out", job / name)
    head, *lines = rows(job / "b.csv")
    with xr.open_dataset(job / "b.nc", decode_timedelta=True) as data:
        assert int(data["value"].count()) == len(lines)
        last = dict(zip(head, lines[-1], strict=False))
        own = data.isel(station=0).sel(
            forecast_reference_time=datetime.strptime(last["VZP"], "%d.%m.%Y %H:%M"),
            forecast_period=np.timedelta64(int(last["VHS-Tiefe"]), "h"),
        )
        expected = [float(last[f"P{round(percent):02}"]) for percent in own["percentile"].values]
        assert own["band"].fillna(-9999).values == pytest.approx(expected, abs=5.1e-4)


@pytest.mark.parametrize("method", ["empirical", "adaptive"])
def test_bands_name_the_basis_of_the_csv_file(tmp_path, method):
    job = ramp(tmp_path)
    texts = {
        "case": "Fall {:.0f}",
        "adaptive": "adaptiv",
        "adaptive_without_recent_measurement": "adaptiv ohne aktuellen Messwert",
        "case_for_lack_of_pairs": "Fall {:.0f} (zu wenige Wertepaare)",
    }
    for name in ("b.csv", "b.nc"):
        run(job, "bands", "--replay", "--method", method, "--out", job / name)
    head, *lines = rows(job / "b.csv")
    expected = [line[head.index("Basis")].partition(" - ")[0] for line in lines]
    with xr.open_dataset(job / "b.nc", decode_timedelta=True) as data:
        meanings = dict(zip(data["basis"].flag_values, data["basis"].flag_meanings.split(), strict=True))
        basis, case = (data[name].values[data["value"].notnull()] for name in ("basis", "basis_case"))
    assert [texts[meanings[flag]].format(own) for flag, own in zip(basis, case, strict=True)] == expected
    assert np.isnan(case).tolist() == [text.startswith("adaptiv") for text in expected]
    assert len(set(expected)) > 1


def test_every_sample_is_read_or_refused_for_its_reason(shared):
    folder = shared / "samples/netcdf"
    for file in folder.rglob("*.nc"):
        if file.name.startswith("86400000"):
            assert reason(file) == reason(file, role="forecast") == "no_issue"
        else:
            is_measured = any(word in file.name for word in ("observed", "historical", "reanalysis"))
            assert {label.origin for label, _, _ in read(file, "NETCDF")} == {"mes" if is_measured else "vhs"}
    label, issue, found = read(folder / "hourly_test.nc", "NETCDF")[0]
    with nc.Dataset(folder / "hourly_test.nc") as data:
        hour = int((issue - datetime(2010, 8, 1, 12)).total_seconds() // 3600)
        expected = data[label.parameter][hour, int(label.member) - 1, ["123", "456"].index(label.code)]
    assert [value for _, value in found] == expected.tolist()


@pytest.mark.parametrize(
    ("gauges", "files", "twin", "step"),
    [
        (
            ["H-RN-0001", "H-RN-0689"],
            ["fews-rhine/2024*.nc", "fews-rhine/Q_m*.nc"],
            "samples/netcdf/fews-rhine",
            1,
        ),
        (["G0518"], ["glofas/*reforecast*.nc", "glofas/*reanalysis*.nc"], "real/glofas-ensemble", 24),
    ],
)
def test_samples_give_the_results_of_their_csv_twins(shared, tmp_path, gauges, files, twin, step):
    sources = {
        "NETCDF": [shared / "samples/netcdf" / file for file in files],
        "CSV": [shared / twin / "forecasts.csv.gz", shared / twin / "observations.csv"],
    }
    for form, (forecasts, measurements) in sources.items():
        job = control(
            tmp_path / form,
            gauges=tuple(Gauge(name, (100.0, 1500.0)) for name in gauges),
            leads=leads(24, 120),
            step_hours=float(step),
            events=(Event(datetime(1999, 1, 1), datetime(2025, 1, 1)),),
            forecasts=Source(str(forecasts), form),
            measurements=Source(str(measurements), form),
        )
        run(job, "--ensemble", "median")
    assert statistics(tmp_path / "NETCDF") == statistics(tmp_path / "CSV") != {}
