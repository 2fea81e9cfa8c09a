"""The same series in each layout of NetCDF. All files written here are synthetic."""

import re
from contextlib import contextmanager
from datetime import datetime, timedelta

import numpy as np
import pytest

from profound.io.formats.batches import Reading, merge
from profound.io.ingest.hydrographs import last_forecasts
from profound.io.ingest.inputs import read_files
from profound.messages import UserError, notes
from tests.jobs import read

nc = pytest.importorskip("netCDF4")
HOURS, FLOW = {"units": "hours since 2024-03-28"}, {"units": "m3 s-1"}
ISSUE, GAUGE = HOURS | {"standard_name": "forecast_reference_time"}, {"cf_role": "timeseries_id"}
GAP = -999
MEASURED = {("A", "", None, 0, 1), ("A", "", None, 1, 2), ("B", "", None, 5, 3)}
FORECAST = {("A", "", 0, 1, 1), ("A", "", 0, 2, 2), ("A", "", 1, 2, 3), ("B", "", 1, 3, 4)}
NAMES = ("site", ["A", "B"], GAUGE)


def made(file, **variables):
    with nc.Dataset(file, "w") as data:
        for name, (axes, items, attributes) in variables.items():
            held = np.array(items)
            for axis, size in zip(axes.split(), held.shape, strict=True):
                if axis not in data.dimensions:
                    data.createDimension(axis, size)
            if held.dtype.kind == "U":
                data.createVariable(name, str, axes.split())[:] = held.astype(object)
            else:
                data.createVariable(name, held.dtype, axes.split(), fill_value=GAP)[...] = held
            data[name].setncatts(attributes)
    return file


def found(file, **options):
    def hours(time):
        return time and (time - datetime(2024, 3, 28)) / timedelta(hours=1)

    return {
        (label.name, label.member, hours(issue), hours(time), value)
        for label, issue, rows in read(file, "NETCDF", **options)
        for time, value in rows
    }


@contextmanager
def warned(pattern):
    before = len(notes.so_far())
    yield
    assert any(x.is_warning and re.search(pattern, x.text("en")) for x in notes.so_far()[before:])


def rows(items, attributes):
    return "obs", items, attributes


RAGGED = {"id": NAMES, "time": rows([0, 1, 5], HOURS), "Q": rows([1, 2, 3], FLOW)}
FLAT = {
    "id": rows(list("AAAB"), GAUGE),
    "made": rows([0, 0, 1, 1], ISSUE),
    "time": rows([1, 2, 2, 3], HOURS),
    "Q": rows([1, 2, 3, 4], FLOW),
}


@pytest.mark.parametrize(
    "variables",
    [
        {
            "id": NAMES,
            "time": ("site n", [[0, 1], [5, GAP]], HOURS),
            "Q": ("site n", [[1, 2], [3, GAP]], FLOW),
        },
        {
            "id": NAMES,
            "time": ("n site", [[0, 5], [1, GAP]], HOURS),
            "Q": ("n site", [[1, 3], [2, GAP]], FLOW),
        },
        {
            "id": NAMES,
            "time": ("n site", [[0, 5], [1, np.nan]], HOURS),
            "Q": ("site n", [[1, 2], [3, GAP]], FLOW),
        },
        RAGGED | {"count": ("site", [2, 1], {"sample_dimension": "obs"})},
        RAGGED | {"index": rows([0, 0, 1], {"instance_dimension": "site"})},
        RAGGED | {"id": rows(list("AAB"), GAUGE), "lat": rows([50, 50, 51], {"units": "degrees_north"})},
    ],
)
def test_each_layout_gives_the_same_measurements(tmp_path, variables):
    assert found(made(tmp_path / "a.nc", **variables)) == MEASURED


@pytest.mark.parametrize("role", [None, "forecast"])
@pytest.mark.parametrize(
    "variables",
    [
        FLAT,
        {key: FLAT[key] for key in ("id", "made", "Q")}
        | {"lead": rows([60, 120, 60, 120], {"units": "min"})},
        FLAT
        | {
            "id": NAMES,
            "made": ("run", [0, 1, 1], ISSUE),
            "count": ("run", [2, 1, 1], {"sample_dimension": "obs"}),
            "index": ("run", [0, 0, 1], {"instance_dimension": "site"}),
        },
    ],
)
def test_each_layout_gives_the_same_forecasts(tmp_path, variables, role):
    assert found(made(tmp_path / "a.nc", **variables), role=role) == FORECAST


def test_a_flat_table_of_one_gauge_holds_forecasts(tmp_path):
    file = made(tmp_path / "A.nc", **{key: FLAT[key] for key in ("made", "time", "Q")})
    assert found(file) == {("A", *row[1:]) for row in FORECAST}
    file = made(tmp_path / "A.nc", made=rows([0, 1], ISSUE), time=rows([1, 2], HOURS), Q=rows([7, 8], FLOW))
    assert found(file) == {("A", "", 0, 1, 7), ("A", "", 1, 2, 8)}


@pytest.mark.parametrize(
    ("variables", "name"),
    [
        (RAGGED | {"count": ("site", [2, 2], {"sample_dimension": "obs"})}, "count"),
        (RAGGED | {"count": ("site", [1, 1], {"sample_dimension": "obs"})}, "count"),
        (RAGGED | {"index": rows([1, 1, 2], {"instance_dimension": "site"})}, "index"),
        (FLAT | {"made": rows([0, 0, 1, 1], HOURS)}, "made"),
        (FLAT | {"time": rows([1, 2, GAP, 3], HOURS)}, "time"),
    ],
)
def test_what_is_in_doubt_is_refused_by_name(tmp_path, variables, name):
    with pytest.raises(UserError, match=f'"{name}"'):
        found(made(tmp_path / "a.nc", **variables))


def test_an_unknown_variable_of_a_table_is_warned_of(tmp_path):
    with warned("model"):
        assert found(made(tmp_path / "a.nc", **FLAT, model=rows(list("xyxy"), {}))) == FORECAST


def test_statistics_are_no_members(tmp_path):
    def file(*names):
        return made(
            tmp_path / "A.nc",
            init=("", 0, HOURS),
            time=("time", [1, 2], HOURS),
            ensemble=("ensemble", names, {}),
            Q=("ensemble time", [[1, 2], [3, 4], [5, 6]], FLOW),
        )

    with warned("min.*max"):
        assert found(file("min", "mean", "max")) == {("A", "mean", 0, 1, 3), ("A", "mean", 0, 2, 4)}
    with warned("mean"):
        assert {row[1] for row in found(file("1", "2", "mean"))} == {"1", "2"}
    with pytest.raises(UserError, match="q10"):
        found(file("q10", "q25", "q90"))


def test_the_files_of_one_forecast_do_not_replace_each_other(tmp_path):
    files = [
        made(
            tmp_path / f"f{lead}.nc",
            id=("site", ["A"], GAUGE),
            made=("made", [0], ISSUE),
            time=("time", [lead], HOURS),
            elevation=("site", [300], {"units": "m"}),
            Q=("site", [10 * lead], FLOW),
        )
        for lead in (1, 2)
    ]
    batch, replaced = last_forecasts(merge(list(read_files(files, "NETCDF", Reading(role="forecast")))))
    assert (batch.value.tolist(), replaced.count) == ([10, 20], 0)


@pytest.mark.parametrize("seed", range(40))
def test_renamed_and_reordered_axes_give_the_same_or_are_named(tmp_path, seed):
    rng = np.random.default_rng(seed)
    choices = (
        ("station", "site", "pegel"),
        ("member", "nens", "ens", "layer"),
        ("init", "issue_time", "reftime", "begun"),
        ("lead", "leadtime", "step", "ahead"),
    )
    axes = gauge, member, issue, lead = [str(rng.choice(names)) for names in choices]
    values, order = np.arange(16).reshape(2, 2, 2, 2), rng.permutation(4)
    file = made(
        tmp_path / "a.nc",
        id=(gauge, ["A", "B"], GAUGE),
        Q=(" ".join(axes[n] for n in order), values.transpose(order), FLOW),
        **{issue: (issue, [0, 1], HOURS), lead: (lead, [60, 120], {"units": "minutes"})},
    )
    if member == "layer" or issue == "begun":
        with pytest.raises(UserError, match=r"layer|begun"):
            found(file)
    else:
        expected = {("AB"[g], str(m), i, i + n + 1, value) for (g, m, i, n), value in np.ndenumerate(values)}
        assert found(file) == expected
