"""Series that differ only in spelling, picks that fit nothing, and a crest beside a gap."""

import pytest

from profound.io.ingest.identity import differing_kinds
from profound.job.control.syntax import tokens
from profound.job.plan import Gauge
from tests import texts
from tests.jobs import at, formats, leads, make_job, ranked, run, write

FLOW = {at(hour): 30 - abs(hour - 20) for hour in range(40)}
ISSUED = {at(hour): [FLOW[at(hour + 1)] - 1] for hour in range(0, 36, 3)}


def table(**columns):
    """The forecasts of Oberau, with further columns that hold one text each."""
    head, *lines = texts.csv_long({"Oberau": ISSUED}).splitlines()
    return [",".join([head, *columns]), *(",".join([line, *columns.values()]) for line in lines)]


def test_the_members_1_and_01_are_one(tmp_path):
    lines = [*table(member="1")[:7], *table(member="01")[7:], *table(member="2")[1:]]
    job = make_job(
        tmp_path, "\n".join([*lines, ""]), {"Oberau": FLOW}, **formats("CSV", "LILA"), leads=leads(1)
    )
    assert "--member" not in run(job, "--member", "01").err and ranked(job) == [1.0] * 12


def test_rows_in_another_spelling_are_named(tmp_path):
    measured = texts.csv_long({"Oberau": FLOW}).replace("Oberau", "OBERAU", 2)
    job = make_job(tmp_path, {"Oberau": ISSUED}, measured, **formats("LILA", "CSV"), leads=leads(1))
    assert "not used: OBERAU" in run(job).err


def test_in_lila_the_gauges_own_name_goes_before_its_designation(tmp_path):
    other = {issue: [99] for issue in ISSUED}
    gauges = (Gauge("Oberau", (20.0, 30.0), forecast_name="Unterau"),)
    job = make_job(
        tmp_path, {"Oberau": ISSUED, "Unterau": other}, {"Oberau": FLOW}, gauges=gauges, leads=leads(1)
    )
    run(job)
    assert ranked(job) == [1.0] * 12


def test_a_conversion_warns_of_a_pick_that_fits_nothing(tmp_path):
    write(tmp_path / "in.csv", "\n".join([*table(model="ECMWF"), ""]))
    assert "ECMWF" in run(tmp_path, "convert", "in.csv", "out.lila", "--pick", "ICON").err


@pytest.mark.parametrize(("lacking", "is_told"), [(21, True), (19, True), (23, False)])
def test_a_crest_beside_a_gap_is_said_to_be_unsure(tmp_path, lacking, is_told):
    measured = {"Oberau": {time: value for time, value in FLOW.items() if time != at(lacking)}}
    hourly = {"Oberau": {at(hour): [25] for hour in range(38)}}
    job = make_job(tmp_path, hourly, measured, leads=leads(1), crests=True)
    assert ("beside a gap" in run(job, "--report").err) == is_told
    assert ("a gap beside" in (job / "output/report/gauge-Oberau.html").read_text("utf-8")) == is_told


def test_qualifiers_in_another_order_are_one_series():
    one, other = ({"parameter": f"Q/{text}", "qualifierId": text} for text in ("roh/ICON", "ICON/roh"))
    assert differing_kinds([one, other]) == []
    assert differing_kinds([one, other | {"qualifierId": "ICON/kor"}]) == ["qualifierId"]


@pytest.mark.parametrize(
    ("text", "numbers"), [("2*0.", "0. 0."), ("1, 3*2.5 4 * zwei", "1 2.5 2.5 2.5 4"), ("2*0,5", None)]
)
def test_a_number_in_the_control_file_may_have_a_repeat_count(text, numbers):
    assert tokens("numbers", text) == (numbers and numbers.split())
