"""Every column of a table is accounted for, and any table can be read by naming its columns."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.jobs import at, cli, formats, leads, make_job, ranked, refused, run, text_of, write

ROWS = [(issue, lead) for issue in range(0, 30, 6) for lead in (1, 2)]
MEASURED = "Pegel;Datum;Wert\n" + "".join(f"Oberau;{at(h):%d.%m.%Y %H:%M};{20 + h}\n" for h in range(30))
USUAL = {
    "Pegel": lambda issue, lead: "Oberau",
    "VZP": lambda issue, lead: f"{at(issue):%d.%m.%Y %H:%M}",
    "Datum": lambda issue, lead: f"{at(issue + lead):%d.%m.%Y %H:%M}",
    "Wert": lambda issue, lead: 19 + issue + lead,  # so that every error is 1
}
KEYS = {"Pegel": "station", "VZP": "issue_time", "Datum": "valid_time", "Wert": "value"}
FURTHER = {
    "Q_roh": lambda issue, lead: 7.5 + issue * lead,
    "Ausgabe": lambda issue, lead: f"{at(issue + 1):%d.%m.%Y %H:%M}",
    "Skala": lambda issue, lead: "l/s",
    "Uhr": lambda issue, lead: "MESZ",
}
HARMLESS = {"Bemerkung": lambda *_: "gut", "Hoehe": lambda *_: 512.5, "Bearbeiter": lambda *_: "AB"}


def job_with(folder, columns, settings=""):
    lines = [list(columns), *([str(cell(*row)) for cell in columns.values()] for row in ROWS)]
    write(folder / "profound.toml", f"[columns.forecasts]\n{settings}")
    table = "".join(";".join(line) + "\n" for line in lines)
    return make_job(folder, table, MEASURED, **formats("CSV", "CSV"), leads=leads(1, 2))


def is_right(job):
    return ranked(job, 1) == ranked(job, 2) == [1.0] * 5


def test_any_table_can_be_read_by_naming_its_columns(tmp_path):
    columns = {
        "Wert": lambda *_: 99,
        "Tag": lambda issue, lead: f"{at(issue):%d.%m.%Y}",
        "Ort": USUAL["Pegel"],
        "Takt": lambda issue, lead: f"{at(issue):%H%M}",
        "step": lambda issue, lead: 60 * lead,
        "Q_sim (m3/s)": USUAL["Wert"],
        "Q_roh": FURTHER["Q_roh"],
    }
    named = """station = "ort"
issue_time = ["Tag", "Takt"]
lead = { column = "step", unit = "min" }
value = "Q_sim"
ignore = ["Q_roh"]"""
    job = job_with(tmp_path, columns, named)
    assert "column" not in run(job).err and is_right(job)
    for shown in (run(job, "check").out, text_of(job / "profound.log")):
        assert "Takt: the clock of the issue time" in shown and "Q_sim (m3/s): values (Q, m3/s)" in shown
        assert "Wert: irrelevant" in shown


def test_a_named_column_that_is_absent_is_refused(tmp_path):
    message = refused(job_with(tmp_path, USUAL, 'value = "Abfluss"'))
    assert "vhs.txt:1" in message and "Abfluss" in message


@pytest.mark.parametrize("name", FURTHER)
def test_an_unknown_column_that_could_matter_is_named_with_the_line_that_settles_it(tmp_path, name):
    columns, line = USUAL | HARMLESS | {name: FURTHER[name]}, f'ignore = ["{name}"]'
    said = run(job_with(tmp_path, columns)).err
    assert line in said and not any(other in said for other in HARMLESS)
    assert "column" not in run(job_with(tmp_path, columns, line)).err and is_right(tmp_path)


@pytest.mark.parametrize(("heading", "factor"), [("VHS-Tiefe [min]", 60), ("lead_s", 3600), ("VHS-Tiefe", 1)])
def test_a_lead_has_the_unit_of_its_heading(tmp_path, heading, factor):
    columns = {name: cell for name, cell in USUAL.items() if name != "Datum"}
    job = job_with(tmp_path, columns | {heading: lambda issue, lead: factor * lead})
    assert "column" not in run(job).err and is_right(job)


@pytest.mark.parametrize(("heading", "form"), [("Uhrzeit", "%H:%M"), ("Uhrzeit", "%H%M"), ("Stunde", "%H")])
def test_each_time_may_have_a_column_of_clocks(tmp_path, heading, form):
    columns = {
        "Pegel": USUAL["Pegel"],
        "VZP": lambda issue, lead: f"{at(issue):%d.%m.%Y}",
        heading: lambda issue, lead: at(issue).strftime(form),
        "Datum": lambda issue, lead: f"{at(issue + lead):%d.%m.%Y}",
        f"{heading} ": lambda issue, lead: at(issue + lead).strftime(form),
        "Wert": USUAL["Wert"],
    }
    run(job_with(tmp_path, columns))
    assert is_right(tmp_path)


@settings(max_examples=40)
@given(
    order=st.lists(st.sampled_from([*FURTHER, *HARMLESS]), unique=True).flatmap(
        lambda added: st.permutations([*USUAL, *added])
    ),
    renamed=st.sets(st.sampled_from(list(USUAL))),
    are_named=st.booleans(),
)
def test_added_renamed_and_reordered_columns_give_the_same_result_or_are_named(
    tmp_path_factory, order, renamed, are_named
):
    new_name = {name: f"feld{KEYS[name][:4]}" for name in renamed}
    columns = {new_name.get(name, name): (USUAL | FURTHER | HARMLESS)[name] for name in order}
    lines = "".join(f'{KEYS[old]} = "{new}"\n' for old, new in new_name.items()) * are_named
    ran = cli(job := job_with(tmp_path_factory.mktemp("job"), columns, lines))
    if are_named or not renamed:
        assert ran.status == 0 and is_right(job), ran.err
    elif ran.status or not is_right(job):
        assert ran.status in (0, 2) and any(name in ran.err for name in new_name.values()), ran.err


@pytest.mark.parametrize("pick", ["column=Q_det", "det", "Q_m01"])
def test_a_pick_takes_one_column_beside_or_among_members(tmp_path, pick):
    values = {
        name: (USUAL["Wert"] if pick[-3:] in name else FURTHER["Q_roh"])
        for name in ("Q_det", "Q_m01", "Q_m02")
    }
    columns = {name: cell for name, cell in USUAL.items() if name != "Wert"} | values
    run(job_with(tmp_path, columns), "--pick", pick)
    assert is_right(tmp_path)


def test_named_columns_hold_for_a_file_that_is_added(tmp_path):
    columns = {f"feld{number}": cell for number, cell in enumerate(USUAL.values())}
    job = job_with(tmp_path, columns, "".join(f'{key} = "feld{n}"\n' for n, key in enumerate(KEYS.values())))
    assert "5 new" in run(job, "add", "--forecasts", "vhs.txt").out
