"""The control file: what it accepts, and how it refuses."""

import random
import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from profound.job.control.load import plan_of, read_document
from profound.job.control.template import control_text
from profound.job.plan import MEASURES, Gauge, Lead, Source
from profound.messages import UserError
from tests.jobs import PLAN, event, make_job, refused, results, run, stamps, text_of, write

TEXT = control_text(replace(PLAN, categorical=True), "en")


def parsed(folder, content):
    return replace(plan_of(read_document(write(folder / "profound.str", content))), folder=PLAN.folder)


def changed(text, keyword, value):
    new, count = re.subn(rf"(?m)^({re.escape(keyword)}: *).*", lambda match: match[1] + value, text, count=1)
    assert count
    return new


VARIANTS = [
    {"case_method": "blfu", "blfu_cases": ((1, 2), (9,)), "polynomials": True},
    {"case_method": "iksms-alt", "merged_ranges": (1, 3), "categorical": True, "below": True, "strict": True},
    {"evaluation": "minima", "leads": (Lead(2.0, start=0.5), Lead(4.0, start=2.5)), "step_hours": 0.5},
    {"windows": True, "leads": (Lead(1.0, 0.0), Lead(6.0, 2.0)), "crests": True, "quantity": "W"},
    {
        "events": (),
        "events_from_call": True,
        "continuation": True,
        "hydrograph_formats": ("LILA", "GMD", "HMZ"),
    },
    {
        "forecasts": Source("C:\\a b\\*.gmd", "GMD", by_code=True),
        "measurements": Source("m.xml", "PI-XML"),
        "gauges": (Gauge("Bad Tölz/Isar", (-5.0, 0.25), (1e-3, 7.0, 9.0), "", "x: y", "0123"),),
    },
]


@given(
    st.sampled_from(VARIANTS),
    st.sampled_from(["de", "fr"]),
    st.sets(st.sampled_from(MEASURES[:5]), min_size=1),
)
def test_a_written_plan_reads_back(tmp_path_factory, variant, language, measures):
    plan = replace(PLAN, language=language, measures=tuple(m for m in MEASURES if m in measures), **variant)
    text = control_text(plan, language)
    assert parsed(tmp_path_factory.mktemp("job"), text) == plan
    assert all(
        re.fullmatch(r"[^:]+: +", line[:25]) and line[25] != " "
        for line in text.split("\n")
        if re.match(r"[^*].*:", line)
    )


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.replace("\n", "\r").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: re.sub(r": +", ":\t", text).replace("\n", "  \n\n"),
        lambda text: re.sub(r"(?m)^[^:]*", lambda match: match[0].lower(), text),
        lambda text: text.replace("Intervalllaenge", "Intervalllänge").replace("FAELLE", "FÄLLE"),
        lambda text: changed(text, "Schwellenwerte", "2.E1, 30").replace("85.", "85,0").rstrip(),
        lambda text: text.replace("Anzahl Pegel:", "Anzahl Pegel "),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_plan(tmp_path, saved):
    assert parsed(tmp_path, saved(TEXT)) == replace(PLAN, categorical=True)


@pytest.mark.parametrize(
    ("keyword", "value", "words"),
    [
        ("Anzahl VHS-Dauern", "4", "Anzahl VHS-Dauern"),
        ("Anzahl Pegel", "2", "Anzahl Pegel"),
        ("Ereignisbeginn", "30 02 2024 00", "30 02 2024"),
        ("Ereignisende", "01 01 2020 00", "01.01.2020"),
        ("Schwellenwerte", "30. 20.", "30, 20"),
        ("Methode Schwellenwerte", "iksms-alt", "Methode Schwellenwerte"),
        ("VHS-Dauern in h", "1. 2.5 6.", "2.5"),
        ("Fortschreiben", "vielleicht", "ja, nein"),
        ("Intervalllaenge in h", "0", "Intervalllaenge"),
    ],
)
def test_a_fault_is_refused_with_its_line_and_writes_no_statistics(tmp_path, keyword, value, words):
    text = changed(TEXT, keyword, value)
    write(make_job(tmp_path) / "profound.str", text)
    line = next(n for n, line in enumerate(text.split("\n"), 1) if line.startswith(f"{keyword}:"))
    message = refused(tmp_path)
    assert f"{line} | {keyword}" in message and words in message
    assert not results(tmp_path) and words in text_of(tmp_path / "profound.log")


def test_all_faults_are_reported_at_once(tmp_path):
    text = changed(changed(TEXT, "Anzahl VHS-Dauern", "9"), "Schwellenwerte", "3 2").replace(
        "Zeitfehler", "Zeitfeler"
    )
    write(make_job(tmp_path) / "profound.str", text)
    message = refused(tmp_path)
    assert len(re.findall(r"profound.str:\d+:", message)) == 3 and '"Zeitfehler"' in message


def test_a_forbidden_combination_names_both_lines(tmp_path):
    message = refused(make_job(tmp_path, case_method="blfu", categorical=True))
    assert "| Kategorische Guetemasse" in message and "| Methode Schwellenwerte" in message


def test_an_indented_required_entry_is_pointed_out(tmp_path):
    write(make_job(tmp_path) / "profound.str", TEXT.replace("\nDatenart:", "\n Datenart:"))
    assert re.search(r"\d+ \|  Datenart", refused(tmp_path))


@pytest.mark.parametrize(
    "dates", [[], stamps(0), ["2024023000", "2024030100"], stamps(9, 0), ["20240328", "20240329"]]
)
def test_missing_or_odd_dates_in_the_call(tmp_path, dates):
    assert refused(make_job(tmp_path, events_from_call=True), *dates) and not results(tmp_path)


def test_events_from_the_call_equal_those_from_the_file(tmp_path):
    run(make_job(tmp_path / "call", events_from_call=True), *stamps(3, 20, 40, 90))
    run(make_job(tmp_path / "file", events=(event(3, 20), event(40, 90))))
    assert results(tmp_path / "call") == results(tmp_path / "file")
    assert "Ereignisse aus Aufruf" in refused(tmp_path / "file", *stamps(3, 20))


def test_damaged_control_files_give_no_traceback(tmp_path):
    rng, refusals = random.Random(1), 0
    clean = [line for line in TEXT.split("\n") if not line.startswith("*")]
    junk = ["", "-1", "1e999", "nan", "9" * 30, "0", "1,5", ":", "ä", "1-3", "²", "1 2 3 4 5 6 7", "1e-9"]
    for _ in range(250):
        lines, where = list(clean), rng.randrange(len(clean))
        line = lines[where]
        lines[where] = rng.choice(
            ["", rng.choice(clean), line[: rng.randrange(30)], *[line[:25] + rng.choice(junk)] * 4]
        )
        try:
            parsed(tmp_path, "\n".join(lines))
        except UserError as error:
            refusals += all("profound.str" in error.text(language) for language in ("de", "en", "fr"))
    assert refusals > 150


def test_an_oversized_control_file_is_refused(tmp_path):
    write(tmp_path / "profound.str", "* comment\n" * 600_000)
    assert "limit" in refused(tmp_path)


def test_the_manuals_two_examples_parse_as_printed(shared, tmp_path):
    manual = (shared / "literature/profound-8.1-manual.txt").read_text(encoding="utf-8")
    first = manual.split("Beispielhafte Steuerdatei für das GMD-Format:")[1].split("### 3.1.1")[0]
    second = (
        "```"
        + manual.split("#### Konfiguration der Steuerdatei")[1].split("```", 1)[1].split("## Formatspez")[0]
    )
    plans = [parsed(tmp_path, re.sub(r"(?m)^(```|#+ \\?)", "", text)) for text in (first, second)]
    assert [plan.forecasts.format for plan in plans] == ["CSV", "LILA"]
    for plan, text in zip(plans, (first, second), strict=True):
        assert [gauge.name for gauge in plan.gauges] == re.findall(r"(?m)^Name Pegel: *(.*\S)", text)


def test_a_file_of_version_1_means_discharge_and_blfu_with_two_thresholds(tmp_path):
    plan = replace(PLAN, quantity="Q", case_method="blfu", blfu_cases=((1, 2, 4, 5),))
    text = control_text(plan, "en")
    old, count = re.subn(r"(?m)^(Datenart|Methode Schwellenwerte|Anzahl Schwellenwerte):.*\n", "", text)
    assert count == 4 and parsed(tmp_path, old) == parsed(tmp_path, text)


def test_iksms_needs_its_method_once_and_its_number_of_thresholds(tmp_path):
    assert parsed(tmp_path, re.sub(r"(?m)^Methode Schw.*\n", "", TEXT, count=1)) == parsed(tmp_path, TEXT)
    write(make_job(tmp_path) / "profound.str", re.sub(r"(?m)^Anzahl Schwellenwerte.*\n", "", TEXT))
    assert "Anzahl Schwellenwerte" in refused(tmp_path)
