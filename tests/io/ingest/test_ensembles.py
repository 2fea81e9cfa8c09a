"""Ensembles from every format, night by night, and in `init` and `check`.

An ensemble is {issue time: {member: [value at step 1, 2, ...]}}.
"""

import random
import statistics as calculate

import pyarrow.csv
import pyarrow.parquet
import pytest

from profound import load_plan
from profound.archive.job_archive import open_archive
from profound.archive.loader import load_gauges, whole_forecast
from profound.clock import to_datetime, to_seconds
from profound.job.plan import Lead
from tests import texts
from tests.jobs import at, control, formats, leads, make_job, refused, run, statistics, write
from tests.texts import GERMAN, HOUR, cell

MEASURED = {"Oberau": {at(hour): 20.0 + hour % 13 for hour in range(60)}}
MEDIAN = "--ensemble", "median"


def ensemble(seed=1):
    """One to five members. The first has all its values; the others have gaps and zeros."""
    rng = random.Random(seed)

    def value(member):
        return rng.choice([None, 0.0]) if member and rng.random() < 0.1 else round(rng.uniform(15, 35), 1)

    return {
        at(3 * n): {f"m{k}": [value(k) for _ in range(6)] for k in range(size)}
        for n, size in enumerate([5, 5, 4, 3, 5, 1, 2, 5, 4, 5, 3, 5])
    }


def each_member(data):
    return [(issue, name, values) for issue, own in data.items() for name, values in own.items()]


def csv(data):
    return "station,issue_time,valid_time,member,value\n" + "".join(
        f"Oberau,{issue.isoformat()},{(issue + HOUR * n).isoformat()},{name},{cell(value, '')}\n"
        for issue, name, values in each_member(data)
        for n, value in enumerate(values, 1)
    )


def parquet(data):
    sink = pyarrow.BufferOutputStream()
    pyarrow.parquet.write_table(pyarrow.csv.read_csv(pyarrow.BufferReader(csv(data).encode())), sink)
    return sink.getvalue().to_pybytes()


def zrxp(data):
    return "".join(
        texts.zrxp({"Oberau": {issue: values}}).replace("00 0 ", f"00 {name[1:]} ")
        for issue, name, values in each_member(data)
    )


def pixml(data):
    head, tail = texts.pixml({}).split("</TimeSeries>")[0], "</TimeSeries>\n"
    mark = "</parameterId><ensembleId>EPS</ensembleId><ensembleMemberIndex>{}</ensembleMemberIndex>"
    series = (
        texts.pixml({"Oberau": {issue: values}})[len(head) : -len(tail)].replace(
            "</parameterId>", mark.format(name[1:])
        )
        for issue, name, values in each_member(data)
    )
    return head + "".join(series) + tail


def lila(data, comments=True, dated=True):
    lines = []
    for issue, own in data.items():
        keys = {"Station": "Oberau", "Datenart": "Q", "Dimension": "cbm/s", "Datenursprung": "vhs"}
        keys |= {"Vorhersagezeitpunkt": f"{issue:{GERMAN}}"} if dated else {}
        lines += [[key, *[text] * len(own)] for key, text in keys.items()]
        lines += [["Kommentar", *own]] * comments
        lines += [[f"{issue:{GERMAN}}", *["20"] * len(own)]] * (not dated)
        for n, row in enumerate(zip(*own.values(), strict=True), 1):
            lines.append([f"{issue + HOUR * n:{GERMAN}}", *(cell(value, "-") for value in row)])
    return "".join(";".join(line) + ";\n" for line in lines)


WRITERS = {
    "csv": ("CSV", csv),
    "parquet": ("CSV", parquet),
    "zrxp": ("ZRXP", zrxp),
    "pixml": ("PI-XML", pixml),
    "lila-by-comment": ("LILA", lila),
    "lila-by-position": ("LILA", lambda data: lila(data, comments=False)),
    "lila-undated": ("LILA", lambda data: lila(data, dated=False)),
}


def job(folder, data, form="csv", **changes):
    name, writer = WRITERS[form]
    return make_job(folder, writer(data), MEASURED, **formats(name, "LILA"), **changes)


def view_of(folder):
    return next(load_gauges(load_plan(folder / "profound.str")))


def forecasts_in(folder):
    pairs = view_of(folder).pairs
    keys = zip(map(to_datetime, pairs["issue"]), (pairs["lead"] // 3600).tolist(), strict=True)
    return dict(zip(keys, pairs["forecast"].tolist(), strict=True))


def present(own, step):
    return sorted(values[step - 1] for values in own.values() if values[step - 1] is not None)


def central(data, function):
    return {(issue, n): function(present(own, n)) for issue, own in data.items() for n in (1, 3, 6)}


@pytest.mark.parametrize("form", WRITERS)
def test_every_format_gives_the_members_and_their_median(tmp_path, form):
    data = ensemble()
    run(job(tmp_path / "own", data, form), *MEDIAN)
    assert forecasts_in(tmp_path / "own") == pytest.approx(central(data, calculate.median))
    view = view_of(tmp_path / "own")
    for issue, own in data.items():
        members = whole_forecast(
            view.plan, open_archive(load_plan(tmp_path / "own")).of(view.gauge.name), to_seconds(issue)
        ).members
        assert [sorted(row[row >= 0].tolist()) for row in members] == [present(own, n) for n in range(1, 7)]
    assert [sorted(row[row >= 0].tolist()) for row in view.at_leads.members] == [
        present(own, n) for own in data.values() for n in (1, 3, 6)
    ]
    run(job(tmp_path / "twin", {i: dict(reversed(own.items())) for i, own in data.items()}), *MEDIAN)
    assert statistics(tmp_path / "own") == statistics(tmp_path / "twin") != {}


def test_a_missing_member_is_left_out_and_a_zero_stays(tmp_path):
    data = {at(0): {"a": [30, 30, 30], "b": [None, 1, 0], "c": [24, 1, 24]}}
    run(job(tmp_path, data, leads=leads(1, 3)), "--ensemble", "mean")
    assert forecasts_in(tmp_path) == {(at(0), 1): (30 + 24) / 2, (at(0), 3): (30 + 0 + 24) / 3}


def test_maxima_are_those_of_the_central_forecast(tmp_path):
    data = {at(0): {"a": [30, 21, 22], "b": [20, 31, 23], "c": [24, 25, 32]}}
    run(job(tmp_path, data, evaluation="maxima", leads=(Lead(3.0, start=1.0),)), *MEDIAN)
    assert list(forecasts_in(tmp_path).values()) == [max(24, 25, 23)]


@pytest.mark.parametrize("form", ["csv", "lila-by-comment"])
def test_night_by_night_equals_one_run(tmp_path, form):
    data, nightly = ensemble(), tmp_path / "nightly"
    early, late = dict(list(data.items())[:7]), dict(list(data.items())[5:])
    run(job(nightly, early, form), *MEDIAN)
    job(nightly, late, form, continuation=True)
    run(nightly, *MEDIAN)
    run(job(tmp_path / "once", data), *MEDIAN)
    assert statistics(nightly) == statistics(tmp_path / "once")

    revision = {"m1": [40.0] * 6, "m2": [41.0] * 6}
    job(nightly, {at(0): revision}, form, continuation=True)
    run(nightly, "add", *MEDIAN)
    revised = data | {at(0): data[at(0)] | revision}
    assert forecasts_in(nightly) == pytest.approx(central(revised, calculate.median))
    run(nightly, "undo")
    assert statistics(nightly) == statistics(tmp_path / "once")

    run(nightly, "rebuild", "--ensemble", "mean")
    assert forecasts_in(nightly) == pytest.approx(central(data, calculate.mean))
    assert run(nightly, "check").out.endswith("profound --ensemble mean\n")


@pytest.mark.parametrize("form", WRITERS)
def test_init_and_check_recognise_an_ensemble(tmp_path, form):
    (job(tmp_path, ensemble(), form) / "profound.str").unlink()
    assert (
        "several members" in run(tmp_path, "init", "--forecasts", "vhs.txt", "--observations", "mes.txt").out
    )
    run(tmp_path)
    assert forecasts_in(tmp_path)[at(0), 1] == calculate.median(present(ensemble()[at(0)], 1))
    (tmp_path / "profound.toml").unlink()
    said = run(tmp_path, "check").out
    assert "several members" in said and said.endswith("with: profound --ensemble median\n")
    assert "--ensemble median" in refused(tmp_path)


def test_check_names_no_ensemble_unasked_for(tmp_path):
    assert "ensemble" not in run(make_job(tmp_path / "single"), "check").out
    assert "ensemble" not in run(job(tmp_path / "picked", ensemble()), "check", "--member", "m0").out


def test_members_among_the_measurements_are_still_refused(tmp_path):
    rows = "".join(f"Oberau,{at(h).isoformat()},{m},2{m}\n" for h in range(9) for m in (1, 2))
    write(job(tmp_path, ensemble()) / "mes.txt", "station,time,member,value\n" + rows)
    assert "--member" in refused(control(tmp_path, **formats("CSV", "CSV")), "check")


def test_lila_blocks_of_one_issue_time_are_versions_and_are_warned_of(tmp_path):
    blocks = lila({at(0): {"a": [21] * 6}}) + lila({at(0): {"b": [25] * 6}})
    assert "The last one read counts" in run(make_job(tmp_path, blocks, MEASURED), *MEDIAN).err
    assert set(forecasts_in(tmp_path).values()) == {25}
