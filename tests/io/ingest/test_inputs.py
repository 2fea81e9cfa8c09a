"""Inputs that break other hydrological tools, and the rules of each format."""

from datetime import timedelta

import pytest

from profound.job.plan import Gauge, Lead, Source
from tests import texts
from tests.jobs import (
    at,
    control,
    errors,
    event,
    formats,
    leads,
    make_job,
    ranked,
    read,
    refused,
    results,
    rows,
    run,
    text_of,
    write,
)
from tests.texts import HOUR, gmd_block

FORECAST, MEASURED = {"Oberau": {at(0): [10, 20, 30]}}, {"Oberau": {at(1): 10, at(2): 20, at(3): 30}}
CSV = formats("CSV", "CSV")


def test_one_hydrograph_in_utc_and_in_mez(tmp_path):
    forecasts = texts.lila({"Oberau": {at(-1): [10, 20, 30]}}, zone="UTC")
    assert errors(make_job(tmp_path, forecasts, texts.lila(MEASURED, zone="MEZ"), events=(event(1, 3),))) == [
        [0],
        [0],
    ]
    assert "converted from UTC to UTC+1" in text_of(tmp_path / "profound.log")


@pytest.mark.parametrize(
    ("quantity", "units", "scale"), [("W", ("cm", "m"), 100), ("Q", ("l/s", "m³/s"), 1000)]
)
def test_forecasts_are_converted_to_the_measurements_unit(tmp_path, quantity, units, scale):
    forecasts = texts.lila({"Oberau": {at(0): [10.07 * scale, -999, 30 * scale]}}, quantity, units[0])
    assert errors(
        make_job(tmp_path, forecasts, texts.lila(MEASURED, quantity, units[1]), quantity=quantity)
    ) == [[-0.07], [0]]


def test_a_unit_that_cannot_be_converted_is_refused(tmp_path):
    make_job(tmp_path, texts.lila(FORECAST, "W", "m+NN"), texts.lila(MEASURED, "W", "cm"), quantity="W")
    assert '"m+NN"' in refused(tmp_path)


def test_iso_offsets_that_change_within_the_file(tmp_path):
    forecasts = "station,issue_time,valid_time,value\n" + "".join(
        f"Oberau,2024-03-31T01:00+01:00,2024-03-31T0{2 + k}:00+02:00,{k}0\n" for k in (1, 2, 3)
    )
    measurements = "station,time,value\nOberau,2024-03-31T01:00:00+01:00,5\n"
    measurements += "Oberau,2024-03-31T03:00:00+02:00,11\nOberau,2024-03-31T05:00:00+02:00,33\n"
    assert errors(make_job(tmp_path, forecasts, measurements, **CSV)) == [[1], [3]]
    assert rows(tmp_path / "protokoll-vorhandene-vhs.csv")[2] == ["Oberau", "31.03.2024 01:00"]


def test_missing_marks_closing_lines_and_a_gauge_with_no_rows(tmp_path):
    measurements = texts.lila({"Leer": {}, "Oberau": {at(1): 11, at(2): -999, at(3): -777}}, "W", "cm")
    measurements = measurements.replace("-777", "-999.0") + texts.lila({"Leer": {}}, "W", "cm") + ";;\n;;\n"
    gauges = (Gauge("Leer", (1.0, 2.0)), Gauge("Oberau", (1.0, 2.0)))
    run(
        make_job(
            tmp_path,
            texts.lila(FORECAST, "W", "cm"),
            measurements,
            gauges=gauges,
            quantity="W",
            leads=leads(1, 2, 3),
        )
    )
    assert [ranked(tmp_path, lead) for lead in (1, 2, 3)] == [[1], [], []]


@pytest.mark.parametrize(
    ("form", "writer"), [("LILA", texts.lila), ("CSV", texts.csv_long), ("CSV", texts.csv_wide)]
)
def test_awkward_names_stay_text_and_apart(tmp_path, form, writer):
    stems = {
        "0123": "0123",
        "123": "123",
        "NA": "NA",
        "Köln": "Köln",
        "CON": "CON",
        "=1+1": "=1+1",
        "..": "_..",
    }
    stems |= {"Bad Tölz_Isar": "Bad Tölz_Isar", "nul.x": "_nul.x"}
    names = [*stems, "Bad Tölz/Isar", "KÖLN"]
    forecasts = {name: {at(0): [100 - n, 1]} for n, name in enumerate(names)}
    measurements = {name: {at(1): 100} for name in names}
    gauges = tuple(Gauge(name, (1.0, 2.0)) for name in names)
    run(make_job(tmp_path, writer(forecasts), writer(measurements), gauges=gauges, **formats(form, form)))
    files = [
        file.name.removesuffix("_Rang_AbsAbw_001h.csv") for file in tmp_path.glob("output/*Rang*001h.csv")
    ]
    assert sorted(ranked(tmp_path, stem=stem) for stem in files) == [[n] for n in range(len(names))]
    assert len({stem.casefold() for stem in files}) == len(names) and set(files) > set(stems.values()) - {
        "Köln"
    }
    assert ["'=1+1", "28.03.2024 00:00"] in rows(tmp_path / "protokoll-vorhandene-vhs.csv")


def test_two_files_with_one_time_give_one_pair(tmp_path):
    make_job(tmp_path, FORECAST, MEASURED, measurements=Source("mes*.txt"))
    write(tmp_path / "mes2.txt", texts.lila({"Oberau": {at(1): 15, at(3): None}}))
    assert errors(tmp_path) == [[5], [0]]


def test_a_reading_between_the_steps_is_no_pair(tmp_path):
    minutes = timedelta(minutes=5)
    forecasts = texts.lila({"Oberau": {at(0): [7, 7, 10]}}, step=minutes)
    measurements = {"Oberau": {at(0): 1, at(0) + minutes: 2, at(0) + 3 * minutes: 13}}
    run(make_job(tmp_path, forecasts, measurements, step_hours=0.25, leads=(Lead(0.25),)))
    assert rows(tmp_path / "output/Oberau_Rang_AbsAbw_000.25h.csv")[-1] == ["1", "3.000"]


def test_two_models_in_one_file_are_warned_of(tmp_path):
    both = "".join(
        texts.lila(FORECAST).replace("vhs;\n", f"vhs;\nKommentar;{model};\n") for model in ("ICON", "GFS")
    )
    assert '"ICON" and "GFS"' in run(make_job(tmp_path, both, MEASURED)).err


MIXED = """Sprache;de;
# a comment
station; Oberau; Oberau; Oberau;;;
DATENART;Q;Q;W;a remark
Dimension;cbm/s;cbm/s;cm
Unbekannt;1;2;3
Datenursprung;mes+vhs;sim;vhs
Vorhersagezeitpunkt;28.03.2024 01:00;-;-
28.03.2024 4:00;38;1;1
28.03.2024 2:00;19,5;1;1
28.03.2024 1:00;10;1;1
Station;Oberau
Datenart;Q
Datenursprung;mes
28.03.2024 02:00;20
"""


def test_lila_mixed_with_a_joined_hydrograph(tmp_path):
    assert "mes+vhs" in refused(make_job(tmp_path, MIXED, MIXED))
    assert errors(make_job(tmp_path, MIXED, MIXED, issue_from_comment=True)) == [[0.5], []]
    assert 'Skipped: "Oberau", origin sim' in text_of(tmp_path / "profound.log")


def test_lila_issue_key_wins_over_the_first_row_with_a_warning(tmp_path):
    text = texts.lila({"Oberau": {at(2): [29]}}).replace(
        "vhs;\n", "vhs;\nVorhersagezeitpunkt;28.03.2024 00:00;\n"
    )
    assert "first row" in run(make_job(tmp_path, text, MEASURED)).err and ranked(tmp_path, 3) == [1]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (";20;", ";2O;", ':7: A number was expected, but "2O"'),
        (";20;", ";1.23,4;", ":7: A number"),
        (";20;", ";20;21;", ":7: The row has 2 values"),
        (";20;", ";5e12;", ":7: The value"),
        (";20;", ";inf;", ":7: A number"),
        ("28.03.2024 02", "30.02.2024 02", ":7: A time was expected"),
        ("28.03.2024 02:00", "########", ":7: A time was expected"),
        ("28.03.2024 02:00", "Datenart", ":7: After the rows"),
        ("28.03.2024", "04/03/2024", "slashes"),
        ("Datenart;Q;", "", '"Datenart" is missing'),
        ("Datenart;Q;", "Datenart;Q;\nZeitzone;Ortszeit;", ":3: The time zone"),
        (";10;\n28.03.2024 02:00;20;", ";1,5;\n28.03.2024 02:00;1.020;", "thousands mark"),
    ],
)
def test_lila_faults_name_line_and_cause(tmp_path, old, new, words):
    assert words in refused(
        make_job(tmp_path, FORECAST, texts.lila(MEASURED).replace(old, new))
    ) and not results(tmp_path)


def marked(mark, values, start=1, code="OBER", issue=None):
    return gmd_block(code, f"{'Oberau':<20}{mark}", at(start), values, issue=issue)


def gmd_job(folder, forecasts, measurements=None, by_code=(True, False), **changes):
    names = ["" if by else name for by, name in zip(by_code, (f"{'Oberau':<20}g+v", "Oberau"), strict=True)]
    return make_job(
        folder,
        forecasts,
        measurements or texts.gmd(MEASURED),
        gauges=(Gauge("Oberau", (20.0, 30.0), (), *names, "OBER"),),
        forecasts=Source("vhs.txt", "GMD", by_code[0]),
        measurements=Source("mes.txt", "GMD", by_code[1]),
        **changes,
    )


@pytest.mark.parametrize("by_code", [True, False])
def test_gmd_selection_and_the_priority_of_kor(tmp_path, by_code):
    others = marked("sim", [1, 1, 1]) + marked("g+v", [2, 2, 2], code="XXXX")
    others += gmd_block("OBER", f"{'Oberau':<20}g+v", at(1), [3, 3, 3], "W")
    text = marked("g+v", [5, 5, 5]) + marked("g+v", [8, 8, 8]) + others
    assert errors(gmd_job(tmp_path, text, by_code=(by_code, by_code))) == [[2], [22]]
    assert errors(gmd_job(tmp_path, marked("kor", [9, 9, 9]) + text, by_code=(by_code, by_code))) == [
        [1],
        [21],
    ]
    assert rows(tmp_path / "protokoll-vorhandene-vhs.csv")[1:] == [
        ["Pegel", "GMD-Kennung", "Datum VZP"],
        ["Oberau", "OBER", "28.03.2024 00:00"],
    ]


def test_gmd_issue_time_from_the_comment_and_joined_measurements(tmp_path):
    text = marked("s+v", [7, 7, 9, 18, 27], -1, issue=at(0)) + marked("g+v", [1, 1, 1], 2)
    pieces = gmd_block("OBER", "Oberau", at(1), [99, 20, 30]) + gmd_block(
        "OBER", "Oberau", at(0), [5, 10, None, 55], issue=at(2)
    )
    assert errors(gmd_job(tmp_path, text, pieces, issue_from_comment=True)) == [[1], [3]]


def test_the_gmd_layout_can_be_overridden(tmp_path):
    def block(name, values):
        return f"OBER{name:<23}\n2024032801 A  1 3\n!remark\n{values[0]:6}{values[1]:6}\n{values[2]:6}\n"

    gmd_job(
        tmp_path,
        block(f"{'Oberau':<20}g+v", [9, 9, 27]),
        block("Oberau", [10, 20, 30]),
        hydrograph_formats=("GMD",),
    )
    assert "gmd-layout.toml" in refused(tmp_path)
    columns = {
        "year": [1, 4],
        "month": [5, 6],
        "day": [7, 8],
        "hour": [9, 10],
        "minute": [],
        "quantity": [12, 12],
    }
    columns |= {"step_hours": [13, 15], "count": [16, 17]}
    layout = 'comment_mark = "!"\nvalues = { width = 6, per_card = 2 }\nquantity.discharge = "A"\n[fields]\n'
    layout += "".join(f"{name} = {{ card = 2, columns = {span} }}\n" for name, span in columns.items())
    write(tmp_path / "gmd-layout.toml", layout)
    gmd_job(
        tmp_path,
        *(text_of(tmp_path / name) for name in ("vhs.txt", "mes.txt")),
        hydrograph_formats=("GMD",),
        events=(event(1, 3),),
    )
    assert errors(tmp_path) == [[1], [3]]
    (written,) = tmp_path.glob("output/*.gmd")
    assert read(written, "GMD", folder=tmp_path)[0][2] == list(MEASURED["Oberau"].items())
    write(tmp_path / "gmd-layout.toml", layout + "colour = 1\n")
    assert "fields.colour" in refused(tmp_path)


def test_wsv_lists_by_their_stem_and_only_full_hours(tmp_path):
    gauges = (Gauge("Oberau", (20.0, 30.0), code="OBER"),)
    days = texts.wsv({"OBERAU": {at(24): 11, at(26): 33}}).replace("24:00#11", "23:45#99\n24:00#11")
    make_job(
        tmp_path,
        "",
        days,
        gauges=gauges,
        quantity="W",
        **formats("WSV", "WSV") | {"forecasts": Source("in\\Isar", "WSV")},
    )
    write(tmp_path / "in/Isar.2024032823", texts.wsv({"Oberau": {at(23): [10, 20, 30]}}))
    write(tmp_path / "in/Other.1", "not read")
    assert errors(tmp_path) == [[1], [3]]


def test_zrxp_members_and_parameters_must_be_picked(tmp_path):
    def series(name, member, value):
        head = f"## note\n#SANR7;*;CNAME{name};*;\n#TZUTC+1;*;CUNITm3/s;*;"
        head += "LAYOUT(timestamp,forecast,member,value,status,)\n"
        return f"{head}202403272400 202403280100 {member} {value}\n"

    gauges = (Gauge("Oberau", (20.0, 30.0), forecast_name="7"),)
    text = series("Q", "a", 1) + series("Q", "b", 2) + series("Q.sim", "b", 3)
    make_job(tmp_path, text, MEASURED, gauges=gauges, **formats("ZRXP", "LILA"))
    assert "Q, Q.sim" in refused(tmp_path) and "a, b" in refused(tmp_path, "--parameter", "Q")
    assert "member b" in refused(tmp_path, "--parameter", "Q.sim", "--member", "a")
    assert errors(tmp_path, flags=["--parameter", "Q", "--member", "b"]) == [[8], []]


def test_pixml_prefix_zone_flags_and_dtd(tmp_path):
    text = texts.pixml({"Oberau": {at(0) + HOUR: [9, 9, 9]}}).replace(
        'value="9"/>\n</s', 'value="9" flag="6"/>\n</s'
    )
    text = text.replace("<series>", "<timeZone>2.0</timeZone><series>")
    text = (
        text.replace("<", "<pi:")
        .replace("<pi:/", "</pi:")
        .replace("<pi:?", "<?")
        .replace("xmlns=", "xmlns:pi=")
    )
    make_job(tmp_path, text, texts.lila(MEASURED, zone="UTC+1"), **formats("PI-XML", "LILA"))
    assert errors(tmp_path) == [[1], []]
    write(tmp_path / "vhs.txt", text.replace("?>", '?><!DOCTYPE x [<!ENTITY a "b">]>'))
    assert "DTD" in refused(control(tmp_path, **formats("PI-XML", "LILA")))
