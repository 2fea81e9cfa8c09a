"""What identifies a series in each format, and what its file states. All data are synthetic."""

import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound.messages import UserError
from profound.messages.notes import collected
from profound.text import files
from tests.jobs import at, cli, errors, formats, make_job, read, refused, run, write
from tests.texts import gmd_block

MEASURED = {"Oberau": {at(0): 5, at(1): 10, at(2): 20, at(3): 30}}
HOURLY = '<timeStep unit="hour"/>'


def stamp(hour):
    return f'date="{at(hour):%Y-%m-%d}" time="{at(hour):%H:%M:%S}"'


def series(value, extra="", issue=0, place="<locationId>Oberau</locationId>"):
    event = "" if value is None else f'<event {stamp(issue + 1)} value="{value}"/>'
    head = f"{place}<parameterId>Q</parameterId>{extra}<forecastDate {stamp(issue)}/><units>m3/s</units>"
    return f"<series><header>{head}</header>{event}</series>\n"


def pixml(*parts, encoding="UTF-8"):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n<TimeSeries>{"".join(parts)}</TimeSeries>\n'


def span(first, last, extra=""):
    return series(None, f"{HOURLY}<startDate {stamp(first)}/><endDate {stamp(last)}/>{extra}", first - 1)


def zrxp(value, extra=""):
    head = f"#SNAMEOberau|*|SANR47|*|CUNITm3/s|*|{extra}|*|\n#LAYOUT(timestamp,forecast,member,value)|*|\n"
    return f"{head}{at(0):%Y%m%d%H%M} {at(1):%Y%m%d%H%M} 0 {value}\n"


def lila(rows, origin="vhs", **keys):
    width = len(next(iter(rows.values())))
    head = {"Station": ["Oberau"] * width, "Datenart": ["Q"] * width, "Datenursprung": [origin] * width}
    lines = [*(head | keys).items(), *((f"{at(hour):%d.%m.%Y %H:%M}", row) for hour, row in rows.items())]
    return "".join(";".join([key, *map(str, cells), "\n"]) for key, cells in lines)


def two_in_pixml(first, second):
    return "PI-XML", pixml(series(7, first), series(50, second))


def two_in_lila(key, first, second):
    return "LILA", lila({0: [5], 1: [7]}, **{key: [first]}) + lila({0: [5], 1: [50]}, **{key: [second]})


TWINS = {
    "ICON": two_in_pixml(*(f"<moduleInstanceId>{name}</moduleInstanceId>" for name in ("ICON", "IFS"))),
    "EPS": two_in_pixml("<ensembleId>EPS</ensembleId>", ""),
    "raw": two_in_pixml("<qualifierId>raw</qualifierId>", ""),
    "mean": two_in_pixml("<type>mean</type>", "<type>instantaneous</type>"),
    "1h": two_in_pixml(HOURLY, '<timeStep unit="second" multiplier="86400"/>'),
    "47_A": ("ZRXP", zrxp(7, "REXCHANGE47_A") + zrxp(50, "REXCHANGE47_B")),
    "Isar": ("ZRXP", zrxp(7, "SWATERIsar") + zrxp(50, "SWATERInn")),
    "Cmd": ("ZRXP", zrxp(7, "TSPATH/0/47/Q/h.Cmd") + zrxp(50, "TSPATH/0/47/Q/Day.Mean")),
    "Lech": two_in_lila("Gewaesser", "Lech", "Inn"),
    "0815": two_in_lila("Stationsnummer", "0815", "815"),
    "01:00": two_in_lila("Zeitintervall", "1:00", "24:00"),
    "GFS": ("LILA", lila({0: [5, 5], 1: [7, 50]}, Kommentar=["GFS", "IFS"])),
    "2": ("LILA", lila({1: [50, 7]}, Vorhersagezeitpunkt=[f"{at(0):%d.%m.%Y %H:%M}"] * 2)),
}


def job(folder, form, text):
    return make_job(folder, text, MEASURED, **formats(form, "LILA"))


@pytest.mark.parametrize("pick", TWINS)
def test_two_series_are_listed_until_one_is_picked(tmp_path, pick):
    assert pick in refused(job(tmp_path, *TWINS[pick]))
    assert errors(tmp_path, flags=["--pick", pick]) == [[10 - 7], []]


@pytest.mark.parametrize("pick", TWINS)
@pytest.mark.parametrize("target", ["LILA", "CSV", "ZRXP", "PI-XML"])
def test_convert_never_makes_two_series_one(tmp_path, pick, target):
    job(tmp_path, *TWINS[pick])
    call = "convert", "vhs.txt", "out.txt", "--to", target
    if (ran := cli(tmp_path, *call)).status:
        assert ran.status == 2 and pick in ran.err
    else:
        assert len({label for label, _, _ in read(tmp_path / "out.txt", target)}) == 2
    run(tmp_path, *call, "--pick", pick)
    assert [dict(rows)[at(1)] for _, _, rows in read(tmp_path / "out.txt", target)] == [7]


def test_pixml_is_one_series_however_it_spells_name_step_and_main_ensemble(tmp_path):
    bare = "<locationId>OB1</locationId>"
    other = '<timeStep unit="second" multiplier="3600"/><ensembleId>main</ensembleId>'
    text = pixml(series(7, HOURLY, 0, bare), series(16, other, 1, f"{bare}<stationName>Oberau</stationName>"))
    assert sorted(errors(job(tmp_path, "PI-XML", text))[0]) == [10 - 7, 20 - 16]
    run(tmp_path, "convert", "vhs.txt", "out.lila")
    assert {label.name for label, _, _ in read(tmp_path / "out.lila", "LILA")} == {"Oberau"}


def test_pixml_values_in_a_bin_file(tmp_path):
    file = write(tmp_path / "a.xml", pixml(span(1, 3, "<missVal>-1.1</missVal>"), span(2, 3)))
    with collected() as notes:
        assert not any(rows for _, _, rows in read(file, "PI-XML"))
    assert [note.key for note in notes] == ["pixml.no_bin"]
    write(tmp_path / "a.BIN", struct.pack("<5f", 2.3, -1.1, 0.00001, float("nan"), 1234.56))
    assert [(issue, rows) for _, issue, rows in read(file, "PI-XML") if rows] == [
        (at(0), [(at(1), 2.3), (at(2), None), (at(3), 0.00001)]),
        (at(1), [(at(2), None), (at(3), 1234.56)]),
    ]
    write(tmp_path / "a.BIN", bytes(16))
    with pytest.raises(UserError) as error:
        read(file, "PI-XML")
    assert error.value.messages[0].fields["expected"] == 5 * 4


def test_a_bin_file_counts_its_hours_through_a_clock_change(tmp_path):
    zone = "<daylightSavingObservingTimeZone>CET</daylightSavingObservingTimeZone>"
    write(tmp_path / "a.bin", struct.pack("<3f", 1, 2, 3))  # 31.03.2024 at 01:00, 03:00 and 04:00
    label, _, rows = read(write(tmp_path / "a.xml", pixml(zone, span(73, 76))), "PI-XML")[-1]
    assert label.zone == 3600 and rows == [(at(73), 1), (at(74), 2), (at(75), 3)]


@pytest.mark.parametrize("saved_as", ["iso-8859-2", "utf-8", "utf-16"])
def test_pixml_in_its_declared_encoding(tmp_path, saved_as):
    text = pixml(series(7, place="<locationId>Děčín</locationId>"), encoding="ISO-8859-2")
    assert read(write(tmp_path / "a.xml", text.encode(saved_as)), "PI-XML")[0][0].name == "Děčín"


def test_zones_with_summer_time_are_handed_on(tmp_path):
    zone = "<daylightSavingObservingTimeZone>CET</daylightSavingObservingTimeZone>"
    for form, text, key in [
        ("PI-XML", pixml(zone, series(7)), "Europe/Berlin"),
        ("ZRXP", zrxp(7, "TZCET"), "CET"),
        ("ZRXP", zrxp(7, "TZEurope/Vienna"), "Europe/Vienna"),
        ("LILA", lila({1: [7]}, Zeitzone=["MEZ/MESZ"]), "Europe/Berlin"),
    ]:
        ((label, _, rows),) = read(write(tmp_path / "a", text), form)
        assert (label.zone, label.local_zone, rows) == (None, key, [(at(1), 7)])


@pytest.mark.parametrize("layout", ["", "#LAYOUT(timestamp,value,status,remark)|*|\n"])
def test_zrxp_named_by_its_path_with_negative_status(tmp_path, layout):
    cells = ["1 200", "2 -1", "3", "-777 -1", "5 -2 x"]
    text = f"#TSPATH/0/4712/Q/15m.Cmd|*|\n{layout}"
    text += "".join(f"{at(hour):%Y%m%d%H%M} {cell}\n" for hour, cell in enumerate(cells))
    with collected() as notes:
        for _ in range(2):
            ((label, _, rows),) = read(write(tmp_path / "a", text), "ZRXP")
    assert (label.name, label.quantity) == ("4712", "Q")
    assert [value for _, value in rows] == [1, None, 3, None, None]
    assert [note.fields for note in notes] == [{"count": 2 * 2}]


def test_lila_measurements_with_an_issue_time_are_not_divided(tmp_path):
    measured = lila({0: [5], 1: [10]}, "mes", Vorhersagezeitpunkt=[f"{at(0):%d.%m.%Y %H:%M}"])
    assert errors(make_job(tmp_path, lila({0: [5], 1: [7]}), measured)) == [[10 - 7], []]


def test_staggered_lila_columns_give_their_own_leads_and_no_warning(tmp_path):
    job(tmp_path, "LILA", lila({0: [5, "-"], 1: [7, "-"], 2: ["-", 20], 3: ["-", 26]}))
    assert sorted(errors(tmp_path)[0]) == [10 - 7, 30 - 26]
    assert "Vorhersagezeitpunkt" not in run(tmp_path).err


@settings(max_examples=30)
@given(st.lists(st.lists(st.integers(0, 9), min_size=2, max_size=4), min_size=1, max_size=3), st.data())
def test_staggered_columns_in_any_row_order_and_chunks(tmp_path_factory, blocks, data):
    hours = data.draw(st.permutations(range(12)))
    text = "".join(lila({h: [h + 1 if h >= s else "-" for s in starts] for h in hours}) for starts in blocks)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "BLOCK_BYTES", data.draw(st.integers(60, 900)))
        found = read(write(tmp_path_factory.mktemp("lila") / "a", text), "LILA")
    assert [(sorted(rows), bool(label.member), label.mark) for label, _, rows in found if rows] == [
        ([(at(h), h + 1) for h in range(start, 12)], starts.count(start) > 1, "")
        for starts in blocks
        for start in starts
    ]


@pytest.mark.parametrize(
    ("mark", "issue", "origin"),
    [("g+v", None, "vhs"), ("kor", None, "vhs"), ("s+v", at(1), "vhs"), ("g+v", at(1), "mes+vhs")],
)
def test_a_gmd_forecast_is_measured_only_up_to_its_stated_issue_time(tmp_path, mark, issue, origin):
    file = write(tmp_path / "a", gmd_block("OBER", f"{'Oberau':<20}{mark}", at(1), [1, 2], issue=issue))
    assert read(file, "GMD", role="measurement")[0][0].origin == origin


def test_wsv_tells_rivers_and_columns_apart(tmp_path):
    head = "28.03.2024\nWSA\n{}\nOberau\n-\nW_O\ncm\n-\n-\n-\nPNP\n-\n01:00#111\n"
    days = read(write(tmp_path / "a", head.format("ELBE") + head.format("SAALE")), "WSV")
    assert [label.traits for label, _, _ in days] == [(("river", "ELBE"),), (("river", "SAALE"),)]
    lists = read(write(tmp_path / "a", " 2024 3 28 1 0 OBER OBER\n 2024 3 28 2 0 7 50\n"), "WSV")
    assert [(label.member, rows[0][1]) for label, _, rows in lists] == [("1", 7), ("2", 50)]
