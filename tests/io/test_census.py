"""An input with too many stations or members is refused, in every format and command."""

import pandas as pd
import pytest

from profound import Gauge, Lead, RunPlan, UserError, evaluate, limits
from profound.io.formats.batches import Label, Reading
from profound.io.formats.census import Census
from profound.io.ingest.inputs import read_files
from tests.jobs import formats, make_job, refused, run, write

ISSUE, VALID = "2024-03-29 00:00", "2024-03-29 01:00"
MEASURED = f"station;time;value\nOberau;{VALID};1\n"
ENDINGS = ["csv", "parquet", "lila", "zrxp", "xml", "nc"]
TOO_MANY_MEMBERS = "Oberau has more members than the limit of 2000"


def table(stations=("Oberau",), members=(1,)):
    rows = "".join(f"{name};{ISSUE};{VALID};{member};1\n" for name in stations for member in members)
    return "station;issue_time;valid_time;member;value\n" + rows


def as_format(folder, text, ending):
    source = folder / "source.csv"
    write(source, text)
    if ending == "parquet":
        pd.read_csv(source, sep=";").to_parquet(folder / "in.parquet")
    else:
        run(folder, "convert", source.name, f"in.{ending}")
    return f"in.{ending}"


@pytest.mark.parametrize("ending", ENDINGS)
def test_members_in_each_format(tmp_path, monkeypatch, ending):
    if ending == "lila":
        name = "in.lila"
        head = {
            "Station": "Oberau",
            "Datenart": "Q",
            "Datenursprung": "vhs",
            "Vorhersagezeitpunkt": "01.01.2024 00:00",
        }
        lines = [f"{key};{f'{value};' * 4}" for key, value in head.items()]
        write(tmp_path / name, "\n".join([*lines, "01.01.2024 01:00;1;2;3;4;\n"]))
    else:
        name = as_format(tmp_path, table(members=range(4)), ending)
    monkeypatch.setattr(limits, "MEMBERS", 4)
    run(tmp_path, "convert", name, "fits.csv")
    monkeypatch.setattr(limits, "MEMBERS", 3)
    assert "more members than the limit of 3" in refused(tmp_path, "convert", name, "out.csv")


@pytest.mark.parametrize("ending", ENDINGS)
def test_stations_in_each_format(tmp_path, monkeypatch, ending):
    name = as_format(tmp_path, table("ABCD"), ending)
    limit = "NETCDF_STATIONS" if ending == "nc" else "STATIONS"
    monkeypatch.setattr(limits, limit, 4)
    run(tmp_path, "convert", name, "fits.csv")
    monkeypatch.setattr(limits, limit, 3)
    expected = "the limit is 3" if ending == "nc" else "more stations than the limit of 3"
    assert expected in refused(tmp_path, "convert", name, "out.csv")


def test_members_in_the_columns_of_a_wide_table(tmp_path):
    header = "station;issue_time;valid_time" + "".join(f";m{n}" for n in range(2001))
    write(tmp_path / "in.csv", f"{header}\nOberau;{ISSUE};{VALID}{';1' * 2001}\n")
    assert TOO_MANY_MEMBERS in refused(tmp_path, "convert", "in.csv", "out.csv")


@pytest.mark.parametrize("call", [["check"], ["add"], [], ["bands", "vhs.txt"]])
def test_commands_refuse_ten_thousand_members(tmp_path, call):
    make_job(tmp_path, table(), MEASURED, **formats("CSV", "CSV"))
    run(tmp_path, "--ensemble", "median")
    write(tmp_path / "vhs.txt", table(members=range(10_000)))
    assert TOO_MANY_MEMBERS in refused(tmp_path, *call, "--ensemble", "median")


def test_init_refuses_ten_thousand_members(tmp_path):
    write(tmp_path / "vhs.csv", table(members=range(10_000)))
    write(tmp_path / "mes.csv", MEASURED)
    assert TOO_MANY_MEMBERS in refused(
        tmp_path, "init", "--forecasts", "vhs.csv", "--observations", "mes.csv"
    )


@pytest.mark.parametrize("form", ["CSV", "LILA"])
def test_the_files_of_an_input_count_together(tmp_path, monkeypatch, form):
    files = [tmp_path / name / as_format(tmp_path / name, table(name), form.lower()) for name in "ABC"]
    monkeypatch.setattr(limits, "STATIONS", 2)
    with pytest.raises(UserError) as raised:
        list(read_files(files, form, Reading()))
    assert raised.value.messages[0].key == "input.stations"


def test_a_frame_with_too_many_members():
    issue, valid = pd.Timestamp(ISSUE), pd.Timestamp(VALID)
    both = {"station": "A", "value": 1.0}
    forecasts = pd.DataFrame({"member": range(2001), "issue_time": issue, "valid_time": valid, **both})
    with pytest.raises(UserError) as raised:
        evaluate(
            RunPlan(gauges=(Gauge("A"),), leads=(Lead(1),)),
            forecasts,
            pd.DataFrame({"time": [valid], **both}),
        )
    assert raised.value.messages[0].key == "input.members"


def test_real_sizes_pass():
    census = Census("CSV")
    census.count(Label(f"S{n}") for n in range(50_000))
    census.count(Label(name, member=f"{name}{n}") for name in "ABC" for n in range(1_000))
    census.count(Label(f"file {n}", is_unnamed=True) for n in range(100_001))


def test_members_do_not_pile_up_in_the_archive(tmp_path):
    make_job(tmp_path, table(members=range(1000)), MEASURED, **formats("CSV", "CSV"))
    run(tmp_path, "add", "--ensemble", "median")
    write(tmp_path / "vhs.txt", table(members=range(1000, 2000)))
    run(tmp_path, "add", "--ensemble", "median")
    write(tmp_path / "vhs.txt", table(members=[2000]))
    assert "more members in the archive" in refused(tmp_path, "add", "--ensemble", "median")
