"""How NetCDF numbers and times are decoded. All files written here are synthetic."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from profound.messages import UserError, notes
from tests.jobs import read

nc = pytest.importorskip("netCDF4")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TENTH = {"scale_factor": np.float32(0.1)}
DAY = datetime(2024, 3, 12)


def series(folder, stored, times=None, time=None, **attributes):
    """The label, times, values and warnings that a file with these stored numbers gives."""
    times = np.arange(len(stored), dtype="f8") if times is None else times
    with nc.Dataset(folder / "a.nc", "w") as data:
        data.createDimension("time", len(stored))
        data.createVariable("time", times.dtype, ("time",))[:] = times
        data["time"].setncatts({"units": "hours since 2024-03-12"} | (time or {}))
        data.createVariable("Q", stored.dtype, ("time",), fill_value=attributes.pop("fill", None))[:] = stored
        data["Q"].setncatts({"units": "m3 s-1", **attributes})
    with notes.collected() as found:
        ((label, _, rows),) = read(folder / "a.nc", "NETCDF")
    told = {
        x.key.removeprefix("netcdf."): x.fields.get("count") for x in found if x.is_warning and x.text("en")
    }
    return label, [row[0] for row in rows], [row[1] for row in rows], told


@pytest.mark.parametrize(
    ("stored", "attributes", "values", "told"),
    [
        (np.int16([20, 301]), TENTH | {"valid_range": np.int16([0, 300])}, [2, None], {"outside_range": 1}),
        (
            np.int16([20, 3000, 3001]),
            TENTH | {"valid_range": np.float32([0, 300])},
            [2, 300, None],
            {"unpacked_range": 1, "outside_range": 1},
        ),
        (np.int16([20, 3000]), TENTH | {"valid_max": 300}, [2, 300], {"unpacked_range": 1}),
        (np.float32([2.3, 2.4]), {"valid_max": 2.3}, [2.3, None], {"outside_range": 1}),
        (np.float32([1, 2]), {"valid_range": "wide"}, [1, 2], {"unread_range": 2}),
        (np.float32([1, -999.9]), {"missing_value": -999.9, "valid_min": 0}, [1, None], {}),
        (np.float32([1, -999.9]), {"missing_value": "-999.9"}, [1, None], {}),
        (
            np.float64([1, -999.9, np.float32(-999.9)]),
            {"missing_value": np.float32(-999.9)},
            [1, None, None],
            {},
        ),
        (np.int16([1, -9999]), TENTH | {"missing_value": -999.9}, [0.1, None], {}),
        (np.int16([1, 7, 8]), {"missing_value": [7, 8, 1e20]}, [1, None, None], {}),
        (np.int16([1, -32767]), {}, [1, None], {}),
        (
            np.int16([-25536, -1]),
            {"_Unsigned": "true", "fill": -1, "valid_min": np.int16(0)},
            [40000, None],
            {},
        ),
        (
            np.int8([-56, -2]),
            {"_Unsigned": "true", "valid_max": np.int8(-6)},
            [200, None],
            {"outside_range": 1},
        ),
        (np.int16([1, -32767]), {"_Unsigned": "true"}, [1, None], {"default_fill": 1}),
        (np.uint8([254, 3]), {"_Unsigned": "false"}, [-2, 3], {}),
    ],
)
def test_marks_of_any_type(tmp_path, stored, attributes, values, told):
    assert series(tmp_path, stored, **attributes)[2:] == (values, told)


@pytest.mark.parametrize(("unit", "size"), [("days", 86400), ("minutes", 60), ("seconds", 1)])
@pytest.mark.parametrize("minutes", [5, 15, 60])
def test_float32_times_return_to_their_step(tmp_path, unit, size, minutes):
    true = [DAY + timedelta(minutes=minutes * n) for n in range(40)]
    held = np.float32([(x - datetime(1970, 1, 1)).total_seconds() / size for x in true])
    _, times, _, told = series(tmp_path, np.ones(40), held, {"units": f"{unit} since 1970-01-01"})
    assert times == true
    assert ("rounded_times" in told) == ((unit, minutes) != ("minutes", 60))  # even minutes are exact


def test_float32_times_that_run_together_are_refused(tmp_path):
    with pytest.raises(UserError, match="float32"):
        series(
            tmp_path, np.ones(40), np.float32(19794 + np.arange(40) / 1440), {"units": "days since 1970-1-1"}
        )


def test_an_epoch_with_a_fraction(tmp_path):
    time = {"units": "milliseconds since 2024-03-11 23:59:59.4"}
    assert series(tmp_path, np.ones(2), np.int32([600, 60_600]), time)[1] == [DAY, DAY.replace(minute=1)]


@pytest.mark.parametrize(
    ("time", "zone", "told"),
    [
        ({"time_zone": "UTC+1"}, 3600, ["zone_attribute"]),
        ({"timezone": "-05:00"}, -18000, ["zone_attribute"]),
        ({"time_zone": "UTC"}, 0, []),
        ({"time_zone": "MEZ", "units": "hours since 2024-03-12 00:00 Z"}, 0, ["two_zones"]),
    ],
)
def test_a_zone_in_an_attribute(tmp_path, time, zone, told):
    label, times, _, found = series(tmp_path, np.ones(1), time=time)
    assert (label.zone, times, list(found)) == (zone, [DAY], told)


def test_summer_time_in_an_attribute_and_a_zone_that_is_none(tmp_path):
    time = {"units": "hours since 2024-10-27", "time_zone": "Europe/Berlin"}
    label, times, _, _ = series(tmp_path, np.ones(4), np.float64([1, 2, 2, 3]), time)
    assert (label.zone, [x.hour for x in times]) == (3600, [0, 1, 2, 3])
    with pytest.raises(UserError, match="time_zone"):
        series(tmp_path, np.ones(1), time={"time_zone": "local"})
