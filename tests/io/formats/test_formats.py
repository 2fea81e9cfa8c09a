"""All formats alike: the same statistics, files as people save them, damage, and limits."""

import gzip
import random
import re
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profound import limits
from profound.io.formats.detection import detect_format
from profound.job.plan import Gauge, Source
from profound.messages import LANGUAGES, UserError
from profound.messages.notes import collected
from profound.text import files as text_module
from tests import texts
from tests.jobs import (
    at,
    control,
    formats,
    make_job,
    read,
    refused,
    run,
    statistics,
    synthetic,
    text_of,
    write,
)
from tests.texts import LEVEL_WRITERS

NAMES = ("Köln", "Mainz-Ost")
DATA = synthetic(names=NAMES, hours=30)
GAUGES = tuple(Gauge(name, (20.0, 30.0), (), name, name, name[:4].upper()) for name in NAMES)
KINDS = st.sampled_from(sorted(LEVEL_WRITERS))


def level_job(folder, data, forecast_kind, measurement_kind):
    (first, forecasts), (second, measurements) = LEVEL_WRITERS[forecast_kind], LEVEL_WRITERS[measurement_kind]
    return make_job(
        folder,
        forecasts(data[0]),
        measurements(data[1]),
        gauges=GAUGES,
        quantity="W",
        **formats(first, second),
    )


@pytest.mark.parametrize("kind", LEVEL_WRITERS)
@settings(max_examples=5)
@given(seed=st.integers(0, 10**6), other=KINDS)
def test_one_job_in_any_two_formats_gives_the_same_statistics(tmp_path_factory, kind, seed, other):
    data = synthetic(seed, names=NAMES, hours=30)
    kinds = [("lila", "lila"), (kind, other), (other, kind)]
    jobs = [level_job(tmp_path_factory.mktemp("job"), data, *pair) for pair in kinds]
    for job in jobs:
        run(job)
    assert statistics(jobs[0]) == statistics(jobs[1]) == statistics(jobs[2])


def commas(text):
    return re.sub(r"(?<![\d.])(\d+)\.(\d+)(?![\d.])", r"\1,\2", text)


def quoted(text):
    return re.sub(r"[^;,\n]+", lambda match: f'"{match[0]}"', text)


ANY_TEXT = {
    "cp1252 with CRLF": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "BOM with CR": lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without BOM": lambda text: text.encode("utf-16-be"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "empty lines": lambda text: "\n" + text.replace("\n", "\r\r\n") + "\n \n",
    "trailing blanks": lambda text: text.replace("\n", "  \n"),
    "no last line end": lambda text: text.rstrip("\n"),
    "end mark": lambda text: text + "\x1a",
}
BY_EXCEL = {
    "closing separators": lambda text: text.replace("\n", ";;\n") + ";;;\n;;\n",
    "no closing separator": lambda text: re.sub(r"(?<=[^;]);\n", "\n", text) if "Station" in text else text,
    "decimal commas": commas,
    "tabs": lambda text: commas(text).replace(";", "\t"),
    "commas": lambda text: text.replace(";", ","),
    "quotes": quoted,
    "quoted decimal commas": lambda text: (
        quoted(text).replace(";", ",").replace('.5"', ',5"').replace('.2"', ',2"')
    ),
    "padding": lambda text: text.replace(";", " ;\u00a0"),
    "short hours and seconds": lambda text: re.sub(r" 0?(\d+:00)", r" \1:00", text),
    "upper case keys": lambda text: re.sub(
        r"(?m)^(Station|Daten\w+|Datum|Pegel)", lambda m: m[0].upper(), text
    ),
    "title rows": lambda text: "Export der Datenbank;\nStand: 01.04.2024;;\n\n" + text,
    "US dates": lambda text: re.sub(r"(\d\d)\.0(\d)\.2024", r"\2/\1/2024", text),
    "two files joined": lambda text: text + "\ufeff" + text,
}
SAVED = [(kind, name) for kind in LEVEL_WRITERS for name in ANY_TEXT]
SAVED += [(kind, name) for kind in ("lila", "csv-wide") for name in BY_EXCEL]


def as_set(found):
    return {(label, issue, time, value) for label, issue, series in found for time, value in series}


@pytest.mark.parametrize(("kind", "name"), SAVED)
def test_a_file_as_people_save_it_reads_as_the_clean_one(tmp_path, kind, name):
    form, writer = LEVEL_WRITERS[kind]
    for side in DATA:
        clean = read(write(tmp_path / "clean", writer(side)), form)
        saved = write(tmp_path / "saved", (ANY_TEXT | BY_EXCEL)[name](writer(side)))
        assert as_set(read(saved, form)) == as_set(clean) and detect_format(saved, tmp_path) == form


@pytest.mark.parametrize("kind", LEVEL_WRITERS)
@pytest.mark.parametrize("size", [431, 997])
def test_where_blocks_end_does_not_matter(tmp_path, monkeypatch, kind, size):
    form, writer = LEVEL_WRITERS[kind]
    files = [write(tmp_path / str(n), writer(side).replace("\n", "\r\n")) for n, side in enumerate(DATA)]
    whole = [read(file, form) for file in files]
    monkeypatch.setattr(text_module, "BLOCK_BYTES", size)
    assert [read(file, form) for file in files] == whole


@pytest.mark.parametrize("kind", LEVEL_WRITERS)
def test_damaged_files_give_no_traceback(tmp_path, kind):
    form, writer = LEVEL_WRITERS[kind]
    rng, refusals = random.Random(kind), 0
    junk = [
        b"",
        b";",
        b",",
        b"\n",
        b'"',
        b"#",
        b"\0",
        b"\xff",
        b" ",
        b"9" * 20,
        b"e999",
        b"-",
        b"x",
        "²".encode(),
        b"/",
    ]
    cleans = [writer(side).encode() for side in synthetic(names=NAMES, hours=6)]
    for _ in range(300):
        data = rng.choice(cleans)
        start = rng.randrange(rng.choice([150, len(data)]))
        data = data[:start] + rng.choice(junk) + data[start + rng.choice([0, 1, 1, 5, 60, len(data)]) :]
        try:
            read(write(tmp_path / "damaged", data), form)
        except UserError as error:
            refusals += all("damaged" in error.text(language) for language in LANGUAGES)
    assert refusals > 100


@pytest.mark.parametrize("kind", LEVEL_WRITERS)
def test_a_cut_number_is_refused_or_warned_of_with_its_line(tmp_path, kind):
    form, writer = LEVEL_WRITERS[kind]
    for side in ({"Köln": {at(0): [111, 222, 987]}}, {"Köln": {at(1): 111, at(2): 222, at(3): 987}}):
        text = writer(side).split("987")[0] + "98"
        file = write(tmp_path / "cut", text)
        try:
            with collected() as notes:
                read(file, form)
            assert form in ("CSV", "ZRXP") or "#" in text, "the format can reveal the cut"
        except UserError as error:
            notes = error.messages
        assert notes[0].places[0].line == text.count("\n") + 1


@pytest.mark.parametrize("stated", ["LILA", "GMD", "CSV", "WSV", "ZRXP", "PI-XML"])
def test_another_format_is_named(tmp_path, stated):
    for form, writer in LEVEL_WRITERS.values():
        for side in DATA if form != stated else ():
            with pytest.raises(UserError, match=f"seems to be {form},"):
                read(write(tmp_path / "file", writer(side)), stated)


def test_workbooks_and_broken_archives_are_named(tmp_path):
    assert "Excel workbook" in refused(make_job(tmp_path, b"PK\x03\x04....", ""))
    assert "cut off" in refused(make_job(tmp_path, gzip.compress(texts.lila(DATA[0]).encode())[:-30], ""))


def test_limits(tmp_path, monkeypatch):
    def message(content, form="LILA"):
        with pytest.raises(UserError) as caught:
            read(write(tmp_path / "big", content), form)
        return str(caught.value)

    assert "limit of 1000000 bytes" in message("Station;" + "x" * 3_000_000)
    assert "limit of 1000000 bytes" in message('<TimeSeries a="' + "x" * 3_000_000, "PI-XML")
    assert "limit of 20000" in message("Station;" + "a;" * 20_001 + "\n01.01.2024 00:00;1\n")
    assert "limit of 20000" in message("Datum;" + "a;" * 20_001 + "\n01.01.2024 00:00;1\n", "CSV")
    assert "unpacks to more" in message(gzip.compress((b"#" + b" " * 998 + b"\n") * 40_000))
    monkeypatch.setattr(limits, "ROWS_PER_HYDROGRAPH", 20)
    long = {"A": {at(h): 1 for h in range(25)}}
    for form, writer in LEVEL_WRITERS.values():
        assert "limit of 20" in message(writer(long), form)


def test_a_folder_and_a_glob_are_read_in_name_order(tmp_path):
    run(level_job(tmp_path, DATA, "lila", "lila"))
    expected = statistics(tmp_path)
    wrong = {name: {issue: [1.0] * 8 for issue in series} for name, series in DATA[0].items()}
    write(tmp_path / "in/a.lila", texts.lila(wrong, "W", "cm"))
    write(tmp_path / "in/B.lila", texts.lila(DATA[0], "W", "cm"))
    for path in ("in", "IN\\*.LILA"):
        run(control(tmp_path, gauges=GAUGES, quantity="W", forecasts=Source(path)))
        assert statistics(
            tmp_path
        ) == expected and "differing forecasts for one issue time (count: 10)" in text_of(
            tmp_path / "profound.log"
        )


def test_names_match_loosely_only_where_that_is_unambiguous(tmp_path):
    gauges = (Gauge("Köln", (20.0, 30.0)),)
    assert run(make_job(tmp_path, *synthetic(names=[unicodedata.normalize("NFD", "KÖLN")]), gauges=gauges))
    assert "KÖLN, köln" in refused(make_job(tmp_path, *synthetic(names=["KÖLN", "köln"]), gauges=gauges))
